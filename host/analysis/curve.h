/* A curve's contents, for the analyses that make one. */
#ifndef SD_ANALYSIS_CURVE_H
#define SD_ANALYSIS_CURVE_H

#include "engine/histogram.h"
#include "stackdist/curve.h"

typedef struct sd_curve_step {
    uint64_t size;
    uint64_t hits;
    uint64_t hit_bytes;
} sd_curve_step;

struct stackdist_curve {
    uint64_t references;
    uint64_t distinct_keys;
    uint64_t extent;
    /* The hits, as a uint64_t, at each size from 0; or if `stepped`, sd_curve_steps in order. */
    sd_pages values;
    size_t count;

    bool by_bytes;
    bool stepped;
    bool complete; /* hits change only at the steps */
    uint64_t deepest;
    stackdist_byte_totals totals;
    stackdist_sampling sampling; /* with the rate 0 if the curve is exact */
};

/* An empty curve, with zeroed `values`. */
stackdist_status sd_curve_allocate(size_t value_bytes, stackdist_curve **curve,
                                   stackdist_error *error);

/* `max_size` is 0 for no bound. `earlier_misses` are infinite distances that came before the
 * histogram began. */
stackdist_status sd_curve_from_histogram(const sd_histogram *histogram, uint64_t max_size,
                                         uint64_t earlier_misses, stackdist_curve **curve,
                                         stackdist_error *error);

#endif
