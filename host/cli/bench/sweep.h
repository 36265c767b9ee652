/* Timing engines along one axis, with the other axes held. */
#ifndef CLI_BENCH_SWEEP_H
#define CLI_BENCH_SWEEP_H

#include "cli/common/arguments.h"

typedef enum axis { REFERENCES, RANGE, MAX_SIZE, THREADS, AXIS_COUNT } axis;

/* A value on each axis. A range or a maximum size of 0 is none. */
typedef struct point {
    uint64_t on[AXIS_COUNT];
} point;

typedef struct bench {
    word_list engines;
    bool engines_named;
    stackdist_profiler_options engine;
    stackdist_generator_options generator;
    uint64_t repeats;
    double time_limit;
    bool by_kernel;
    const char *trace; /* NULL for synthetic keys */
    uint64_t *keys;    /* the whole trace, or the keys of the latest point */
    stackdist_table *table;
    size_t row_count;
} bench;

/* Adds a row for each engine and value to the table, and returns their plot. */
stackdist_plot *run_sweep(bench *setup, point held, axis swept, const number_list *values);

#endif
