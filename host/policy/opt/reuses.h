/* The trace, as OPT keeps it. */
#ifndef SD_POLICY_OPT_REUSES_H
#define SD_POLICY_OPT_REUSES_H

#include "base/util.h"

/* It has no immediate repeats, and at least one reuse. */
typedef struct sd_reuses {
    const uint32_t *previous; /* the time, from 1, of the key's previous reference; or 0 */
    size_t length;
    uint32_t key_count;
} sd_reuses;

#endif
