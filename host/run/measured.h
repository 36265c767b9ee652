/* What is measured of one trace, and the state of the pass that measures it. */
#ifndef SD_RUN_MEASURED_H
#define SD_RUN_MEASURED_H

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

/* Takes a curve over, in place of any from an earlier pass. */
static inline void sd_keep_curve(sd_measurement *measured, size_t index, stackdist_curve *curve) {
    sd_policy_curve *own = &measured->curves[index];
    stackdist_curve_destroy(own->owned);
    own->curve = own->owned = curve;
    measured->curve = measured->curves[0].curve;
}

#endif
