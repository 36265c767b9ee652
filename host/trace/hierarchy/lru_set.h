/* One set of an LRU cache. Every key is legal, so none can mark an empty way, and a set has a
 * count.
 */
#ifndef SD_TRACE_HIERARCHY_LRU_SET_H
#define SD_TRACE_HIERARCHY_LRU_SET_H

#include "base/util.h"

typedef struct sd_lru_set {
    uint64_t count;
    uint64_t keys[]; /* the most recent first */
} sd_lru_set;

static inline size_t sd_lru_set_bytes(uint64_t ways) {
    return sizeof(sd_lru_set) + ways * sizeof(uint64_t);
}

/* Makes the key the most recent, and returns whether it was there. */
SD_INLINE bool sd_lru_set_touch(sd_lru_set *set, uint64_t ways, uint64_t key) {
    const uint64_t count = set->count;
    uint64_t displaced = key;
    for (uint64_t way = 0; way < count; way++) {
        uint64_t found = set->keys[way];
        set->keys[way] = displaced;
        if (found == key)
            return true;
        displaced = found;
    }
    if (count < ways)
        set->keys[set->count++] = displaced;
    return false;
}

static inline void sd_lru_set_remove(sd_lru_set *set, uint64_t key) {
    const uint64_t count = set->count;
    uint64_t kept = 0;
    for (uint64_t way = 0; way < count; way++) {
        uint64_t found = set->keys[way];
        set->keys[kept] = found;
        kept += found != key;
    }
    set->count = kept;
}

#endif
