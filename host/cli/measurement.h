/* Running an engine over a whole trace. */
#ifndef CLI_MEASUREMENT_H
#define CLI_MEASUREMENT_H

#include "cli/engine.h"

/* A trace's curve, and how it was made. */
typedef struct measurement {
    const char *path;
    stackdist_curve *curve;
    char format[32];
    char engine[32];
    char hardware[256];
    double seconds;
} measurement;

/* With `cross_check`, a second engine on the processor must give the same curve. */
measurement measure_curve(const char *path, const stackdist_trace_options *reading,
                          const stackdist_profiler_options *options, bool cross_check);

void add_measurement_facts(stackdist_table *table, const measurement *measured);

#endif
