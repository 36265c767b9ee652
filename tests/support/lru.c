#include "support/lru.h"

#include <string.h>

#include "support/workloads.h"

lru make_lru(size_t size) {
    return (lru){.size = size, .lines = checked_calloc(size + 1, sizeof(cached))};
}

bool lru_touch(lru *cache, uint64_t key) {
    size_t at = 0;
    while (at < cache->count && cache->lines[at].key != key)
        at++;
    bool hit = at < cache->count;
    cached line = hit ? cache->lines[at] : (cached){key, 0};
    memmove(cache->lines + 1, cache->lines, at * sizeof line);
    cache->lines[0] = line;
    cache->evicted = at == cache->size ? cache->lines[at] : (cached){0};
    cache->count += !hit && at < cache->size;
    return hit;
}
