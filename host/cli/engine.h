/* The options that choose an engine, and running one over a trace. */
#ifndef CLI_ENGINE_H
#define CLI_ENGINE_H

#include "cli/input.h"

/* `list` is whether --engine takes several names. */
void declare_engine_options(arguments *line, stackdist_profiler_options *options, bool list);

/* Refuses options that the one named engine would ignore. */
void check_engine_options(const arguments *line, const stackdist_profiler_options *options);

stackdist_profiler *start_profiler(const stackdist_profiler_options *options);

/* A trace's curve, and how it was made. */
typedef struct measurement {
    const char *path;
    stackdist_curve *curve;
    char format[32];
    char engine[32];
    char hardware[256];
    double seconds;
} measurement;

measurement measure_curve(const char *path, const stackdist_trace_options *reading,
                          const stackdist_profiler_options *options);

void add_measurement_facts(stackdist_table *table, const measurement *measured);

#endif
