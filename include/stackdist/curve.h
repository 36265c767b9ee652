/* A hit curve: how many references hit an LRU cache of each size, starting empty. */
#ifndef STACKDIST_CURVE_H
#define STACKDIST_CURVE_H

#include "stackdist/status.h"

#ifdef __cplusplus
extern "C" {
#endif

/* A count that the profiler's options kept it from finding. */
#define STACKDIST_UNKNOWN UINT64_MAX

/* A curve never changes, so any number of threads may read it.
 *
 * A run (run.h) may simulate single sizes: those of other policies, and those below the largest
 * object. Hits between such sizes are STACKDIST_UNKNOWN, and may fall as the size grows. */
typedef struct stackdist_curve stackdist_curve;

STACKDIST_API uint64_t stackdist_curve_references(const stackdist_curve *curve);

/* STACKDIST_UNKNOWN if there are more than max_size. */
STACKDIST_API uint64_t stackdist_curve_distinct_keys(const stackdist_curve *curve);

/* The size that holds every key; or max_size, if that does not. */
STACKDIST_API uint64_t stackdist_curve_extent(const stackdist_curve *curve);

/* STACKDIST_UNKNOWN for a size past max_size, unless max_size held every key. */
STACKDIST_API uint64_t stackdist_curve_hits(const stackdist_curve *curve, uint64_t size);

/* The smallest size above `size` that has other hits, or 0 if there is none. */
STACKDIST_API uint64_t stackdist_curve_next_step(const stackdist_curve *curve, uint64_t size);

/* On a curve by bytes (stackdist_profiler_options.by_bytes), sizes are in bytes. Hits are known at
 * the sizes that the options listed, at every power of two and 31 sizes between each two, and from
 * the extent on; or at every size, if the options asked for that. next_step gives known sizes. */
/* Later versions may add fields at the end. */
typedef struct stackdist_byte_totals {
    uint64_t requested_bytes;
    uint64_t distinct_bytes; /* by each object's latest size */
    /* The curve is exact LRU at sizes from largest_object on, provided that `shrinks`, the count of
     * references that made an object smaller, is 0. */
    uint64_t largest_object;
    uint64_t shrinks;
    /* References past max_object_size. They are misses, and their bytes are requested; but their
     * objects are in no count of distinct keys or bytes. */
    uint64_t bypassed_references;
} stackdist_byte_totals;

/* NULL unless the curve is by bytes. */
STACKDIST_API const stackdist_byte_totals *
stackdist_curve_byte_totals(const stackdist_curve *curve);

/* The requested bytes of the references that hit. STACKDIST_UNKNOWN unless the curve is by bytes.
 */
STACKDIST_API uint64_t stackdist_curve_hit_bytes(const stackdist_curve *curve, uint64_t size);

/* Hits and hit bytes at many sizes, for callers to whom a call is dear. Either output may be NULL.
 */
STACKDIST_API void stackdist_curve_hits_at(const stackdist_curve *curve, const uint64_t *sizes,
                                           size_t count, uint64_t *hits, uint64_t *hit_bytes);

/* The smallest known size with at least this hit ratio, or 0 if there is none. */
STACKDIST_API uint64_t stackdist_curve_size_for(const stackdist_curve *curve, double hit_ratio);

/* Later versions may add fields at the end. */
typedef struct stackdist_sampling {
    double rate; /* at the end */
    uint64_t keys;
    uint64_t references;
    uint64_t least_reliable_size; /* a smaller cache holds fewer than 100 sampled keys */
} stackdist_sampling;

/* NULL unless the curve is an estimate. Then only its references, requested bytes and largest
 * object are exact, and it is known at every size. */
STACKDIST_API const stackdist_sampling *stackdist_curve_sampling(const stackdist_curve *curve);

STACKDIST_API void stackdist_curve_destroy(stackdist_curve *curve);

#ifdef __cplusplus
}
#endif
#endif
