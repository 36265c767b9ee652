/* A trace's whole curves, from one pass or, where the answer needs it, from a second. */
#ifndef SD_RUN_MEASUREMENT_H
#define SD_RUN_MEASUREMENT_H

#include "analysis/prefix_tally.h"
#include "run/input.h"
#include "stackdist/sizes.h"
#include "stackdist/writebacks.h"

typedef struct sd_policy_curve {
    const char *policy;
    const stackdist_curve *curve;
    stackdist_curve *owned; /* the same, unless the caller gave it */
    stackdist_profiler *profiler;
} sd_policy_curve;

struct sd_measurement {
    sd_input *input;
    stackdist_sizes *sizes; /* in the curves' unit */
    /* One for each of run->policies. The first has the engine that is named here. */
    sd_policy_curve *curves;
    size_t curve_count;
    const stackdist_curve *curve; /* the first */
    stackdist_writebacks *writebacks;
    bool is_prefix;
    stackdist_curve *tokens; /* NULL, or a prefix cache's curve with tokens as its references */
    const char *engine;
    const char *hardware;
    double seconds;

    /* For a pass. sd_fit_sizes completes the engine's options. */
    stackdist_trace_options reading;
    stackdist_profiler_options options;
    stackdist_profiler *checker;
    sd_pages distances;
    sd_prefix_tally prefix[2]; /* the second is the checker's */
};

/* Fills in run->measurements. `size_list` is as for --sizes. Sizes are in bytes if they have a unit
 * or run->engine.by_bytes is set, and run->wants may have write-backs and a cross-check. */
stackdist_status sd_measure(sd_run *run, const char *size_list, stackdist_error *error);
void sd_stop_measuring(sd_run *run);
void sd_release_measurements(sd_run *run);

/* For a pass whose trace is open: puts the sizes in the trace's unit, and asks the engine for what
 * they need. */
stackdist_status sd_fit_sizes(sd_run *run, sd_measurement *measured, stackdist_error *error);

/* Takes a curve over, in place of any from an earlier pass. */
void sd_keep_curve(sd_measurement *measured, size_t index, stackdist_curve *curve);

/* The sizes for a model by keys or blocks, of a trace that is open. The caller destroys them, even
 * after a failure. */
stackdist_status sd_sizes_for(const sd_run *run, const char *size_list, const sd_input *in,
                              stackdist_sizes **sizes, stackdist_error *error);

/* "keys", "blocks" or "bytes". */
const char *sd_size_unit(const sd_measurement *measured);

#endif
