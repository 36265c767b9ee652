/* Running an engine over a whole trace. */
#ifndef CLI_COMMON_MEASUREMENT_H
#define CLI_COMMON_MEASUREMENT_H

#include "cli/common/engine.h"

typedef struct measurement measurement;

typedef struct curve_request {
    stackdist_trace_options reading;
    stackdist_profiler_options engine;
    const char *size_list; /* as for --sizes */
    bool in_bytes;         /* --bytes */
    bool cross_check;      /* a second engine on the processor must give the same curve */
    bool with_opt;         /* Belady's curve too, beside the engine's own */
    bool with_writebacks;
    bool suggests_bytes; /* says so if objects have sizes that go unused */
    /* One pass over the trace, which replaces measured->curve. NULL for the usual one. */
    stackdist_status (*attempt)(measurement *measured, const struct curve_request *request);
} curve_request;

/* A trace's curve, and how it was made. */
struct measurement {
    const char *path;
    stackdist_curve *curve;
    const char *policy;
    stackdist_curve *opt_curve; /* this and the next only on request */
    stackdist_writebacks *writebacks;
    stackdist_sizes *sizes; /* in the curve's unit */
    const char *format;
    uint64_t block_size;
    uint64_t warmup;
    uint64_t max_object_size;
    const char *engine;
    char hardware[256];
    double seconds;
};

measurement measure_curve(const char *path, const curve_request *request);
void release_measurement(measurement *measured);

/* For an attempt: puts the sizes in the trace's unit, and asks the engine for what they need. */
void fit_sizes(measurement *measured, const curve_request *request, const input *in,
               stackdist_profiler_options *options);
void describe_measurement(measurement *measured, const input *in, const char *engine,
                          const char *hardware);

/* Parses a list of sizes for a curve by keys or blocks. */
stackdist_sizes *sizes_for(const char *list, const input *in);

/* "keys", "blocks" or "bytes". */
const char *size_unit(const measurement *measured);

void add_measurement_facts(stackdist_table *table, const measurement *measured);

#endif
