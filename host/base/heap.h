/* A binary heap of pairs, least first: by key, and then by value. */
#ifndef SD_BASE_HEAP_H
#define SD_BASE_HEAP_H

#include "base/memory.h"

typedef struct sd_heap_entry {
    uint64_t key;
    uint64_t value;
} sd_heap_entry;

/* Starts zeroed; free `entries` when done. The least is entries[0]. */
typedef struct sd_heap {
    sd_heap_entry *entries;
    size_t count;
    size_t capacity;
} sd_heap;

static inline bool sd_heap_precedes(sd_heap_entry a, sd_heap_entry b) {
    return ((__uint128_t)a.key << 64 | a.value) < ((__uint128_t)b.key << 64 | b.value);
}

/* In room already reserved. */
static inline void sd_heap_insert(sd_heap *heap, sd_heap_entry entry) {
    size_t at = heap->count++;
    for (; at > 0 && sd_heap_precedes(entry, heap->entries[(at - 1) / 2]); at = (at - 1) / 2)
        heap->entries[at] = heap->entries[(at - 1) / 2];
    heap->entries[at] = entry;
}

static inline stackdist_status sd_heap_add(sd_heap *heap, sd_heap_entry entry,
                                           stackdist_error *error) {
    SD_TRY(SD_RESERVE(heap->entries, heap->capacity, heap->count + 1, error));
    sd_heap_insert(heap, entry);
    return STACKDIST_OK;
}

static inline void sd_heap_replace_least(sd_heap *heap, sd_heap_entry entry) {
    sd_heap_entry *entries = heap->entries;
    size_t at = 0;
    for (size_t child = 1; child < heap->count; at = child, child = 2 * child + 1) {
        child += child + 1 < heap->count && sd_heap_precedes(entries[child + 1], entries[child]);
        if (!sd_heap_precedes(entries[child], entry))
            break;
        entries[at] = entries[child];
    }
    entries[at] = entry;
}

static inline sd_heap_entry sd_heap_take(sd_heap *heap) {
    sd_heap_entry least = heap->entries[0];
    heap->count--;
    sd_heap_replace_least(heap, heap->entries[heap->count]);
    return least;
}

#endif
