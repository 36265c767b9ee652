/* Timing engines along one axis, with the other axes held. */
#ifndef SD_COMMANDS_BENCH_SWEEP_H
#define SD_COMMANDS_BENCH_SWEEP_H

#include "run/state.h"
#include "stackdist/generator.h"

typedef enum sd_bench_axis {
    SD_AXIS_REFERENCES,
    SD_AXIS_RANGE,
    SD_AXIS_MAX_SIZE,
    SD_AXIS_THREADS,
    SD_AXIS_COUNT
} sd_bench_axis;

/* A value on each axis. A range or a maximum size of 0 is none. */
typedef struct sd_bench_point {
    uint64_t on[SD_AXIS_COUNT];
} sd_bench_point;

typedef struct sd_bench {
    sd_run *run;
    sd_words engines;
    bool engines_named;
    stackdist_generator_options generator;
    uint64_t repeats;
    double time_limit;
    bool by_kernel;
    const char *trace; /* NULL for synthetic keys */
    sd_pages keys;     /* the whole trace, or the keys of the latest point */
    stackdist_curve *expected;
    stackdist_table *table;
    size_t row_count;
} sd_bench;

/* Adds a row for each engine and value to the table, and a plot to the run. */
stackdist_status sd_run_sweep(sd_bench *setup, sd_bench_point held, sd_bench_axis swept,
                              const sd_numbers *values, stackdist_error *error);

#endif
