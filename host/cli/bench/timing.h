/* Timing one engine on keys in memory. */
#ifndef CLI_BENCH_TIMING_H
#define CLI_BENCH_TIMING_H

#include "cli/common/progress.h"

enum { MAX_REPEATS = 1000, MAX_KERNELS = 64 };

typedef struct timing {
    char hardware[512];
    const char *hardware_type;
    double median_seconds;
    double least_seconds;
    double most_seconds;
    bool on_device;
    /* Times are medians, but for compiling: that is the warm-up's. */
    stackdist_device_stats device;
    stackdist_kernel_stats kernels[MAX_KERNELS];
} timing;

/* Runs the engine once to warm up and `repeats` times on the clock, from the first push until the
 * curve is in hand. Every run must give `expected`. Returns false, with the reason in `failure`, if
 * the work is past one of the engine's limits. */
bool time_engine(const stackdist_profiler_options *options, const uint64_t *keys, size_t count,
                 const stackdist_curve *expected, size_t repeats, timing *result);

/* Sorts the values. */
double median_of(double *values, size_t count);

#endif
