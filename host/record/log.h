/* The recorder's one ordered trace. */
#ifndef SD_RECORD_LOG_H
#define SD_RECORD_LOG_H

#include <stdbool.h>
#include <stddef.h>

/* Takes the log's lock. False if nothing is being recorded, or if this thread already has the lock,
 * as in a signal handler; the caller then does not call the other two. */
bool sd_log_begin(void);
void sd_log_add(const volatile void *address, bool write);
void sd_log_end(void);

#endif
