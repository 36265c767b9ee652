/* Seeded multiprocessor traces and machines. */
#ifndef TESTS_SUPPORT_NUMA_TRACES_H
#define TESTS_SUPPORT_NUMA_TRACES_H

#include "stackdist/numa.h"

/* Bursts of one processor's references, with sparse processor numbers that appear late, some
 * fetches, and more references to the first pages than to the last. */
stackdist_batch make_numa_trace(size_t count, uint64_t pages, uint32_t processors, uint64_t seed);
void free_numa_trace(stackdist_batch *trace);

/* The number of processor `index` in those traces. */
static inline uint32_t sparse_processor(uint32_t index) {
    return 4000000000U - index * 1024;
}

/* Small costs, so that moves pay and ties are common; and every kind of infinite one. */
stackdist_machine make_machine(uint64_t seed);

#endif
