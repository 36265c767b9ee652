/* How far a long run has come. */
#ifndef CLI_COMMON_PROGRESS_H
#define CLI_COMMON_PROGRESS_H

#include "cli/common/support.h"

/* `share` is negative if unknown. */
void show_progress(uint64_t references, double share);
void clear_progress(void);

#endif
