/* Timing one engine on keys in memory. */
#ifndef SD_COMMANDS_BENCH_TIMING_H
#define SD_COMMANDS_BENCH_TIMING_H

#include "base/error.h"
#include "stackdist/profiler.h"

enum { SD_MAX_REPEATS = 1000, SD_MAX_KERNELS = 64 };

typedef struct sd_timing {
    char hardware[512];
    const char *hardware_type;
    double median_seconds;
    double least_seconds;
    double most_seconds;
    bool on_device;
    /* Times are medians, but for compiling: that is the warm-up's. */
    stackdist_device_stats device;
    stackdist_kernel_stats kernels[SD_MAX_KERNELS];
    uint64_t sector_bytes[SD_MAX_KERNELS];
} sd_timing;

/* Runs the engine once to warm up and `repeats` times on the clock, from the first push until the
 * curve is in hand. Every run must give `expected`. */
stackdist_status sd_time_engine(const stackdist_profiler_options *options, const uint64_t *keys,
                                size_t count, const stackdist_curve *expected, size_t repeats,
                                sd_timing *result, stackdist_error *error);

/* Sorts the values. */
double sd_median_of(double *values, size_t count);

#endif
