/* Holding an engine to known distances through the public API. */
#ifndef TESTS_SUPPORT_AGREEMENT_H
#define TESTS_SUPPORT_AGREEMENT_H

#include "support/check.h"

typedef struct trial {
    workload kind;
    size_t count;
    uint64_t range;
    uint64_t seed;
    size_t longest_push;
} trial;

/* Pushes the trial's trace in pieces of random length, asking for the distances of some and for
 * the curve after some, and compares them all: with the definition if the trace is small, and with
 * the reference engine otherwise. */
void assert_engine_agrees(const stackdist_profiler_options *options, trial plan);

stackdist_curve *curve_of(const uint64_t *keys, size_t count, uint64_t max_size);

#endif
