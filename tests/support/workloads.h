/* Seeded traces that stress engines in different ways, and distances from the definition. */
#ifndef TESTS_SUPPORT_WORKLOADS_H
#define TESTS_SUPPORT_WORKLOADS_H

#include <stddef.h>
#include <stdint.h>

typedef enum workload {
    UNIFORM,
    SKEWED,
    LOOP,
    SAWTOOTH,
    SHORT_REUSE,
    SLIDING,
    EXTREME_KEYS,
    WORKLOAD_COUNT
} workload;

/* `range` is about how many distinct keys there are. The caller frees the result. */
uint64_t *make_workload(workload kind, size_t count, uint64_t range, uint64_t seed);

/* Searches and updates a plain LRU stack. `max_size` 0 means no bound. */
uint64_t *distances_by_definition(const uint64_t *keys, size_t count, uint64_t max_size);

/* From 0 to bound - 1. */
uint64_t draw(uint64_t *state, uint64_t bound);

void *checked_calloc(size_t count, size_t size);

#endif
