/* Which processor each thread stands for. */
#ifndef SD_RECORD_THREADS_H
#define SD_RECORD_THREADS_H

#include <stdint.h>

void sd_threads_start(void);
void sd_threads_start_in_child(void);

/* Called under the log's lock, at the thread's first reference. */
uint32_t sd_processor_of_thread(void);

#endif
