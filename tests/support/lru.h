/* One LRU cache of one size, simulated directly. */
#ifndef TESTS_SUPPORT_LRU_H
#define TESTS_SUPPORT_LRU_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef struct cached {
    uint64_t key;
    uint64_t tag; /* the caller's own; 0 when the key comes in */
} cached;

typedef struct lru {
    size_t size;
    size_t count;
    cached *lines;  /* the latest first */
    cached evicted; /* by the latest reference; else zero */
} lru;

/* The caller frees `lines`. */
lru make_lru(size_t size);

/* Whether the key hits. It is then lines[0]. */
bool lru_touch(lru *cache, uint64_t key);

#endif
