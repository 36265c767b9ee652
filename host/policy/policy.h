/* An eviction policy: which cache is simulated. An engine is how, and on what hardware. */
#ifndef SD_POLICY_POLICY_H
#define SD_POLICY_POLICY_H

#include "engine/engine.h"

typedef struct sd_policy {
    const char *name;
    sd_features supports;
    /* Its own implementations, each named after the engine that it runs on, and ending with NULL.
     * `auto` takes the first. NULL for LRU, whose stack distances every engine gives. */
    const sd_engine_kind *const *engines;
} sd_policy;

extern const sd_policy sd_lru_policy, sd_opt_policy;

#endif
