/* The average footprint: the mean number of distinct keys over all of a trace's windows of one
 * length. It is exact for every length, from one pass in linear time (Xiang, Ding, Luo and Bao).
 * Memory is up to five bytes a reference, beside the keys.
 *
 * A reuse time counts references from a key's previous one: 1 for an immediate repeat.
 */
#ifndef STACKDIST_FOOTPRINT_H
#define STACKDIST_FOOTPRINT_H

#include "stackdist/profiler.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef struct stackdist_footprint stackdist_footprint;

/* Of the options, which may be NULL, only the isa and flags_in_messages apply. */
STACKDIST_API stackdist_status stackdist_footprint_create(const stackdist_profiler_options *options,
                                                          stackdist_footprint **footprint,
                                                          stackdist_error *error);

/* Up to STACKDIST_MAX_HELD_REFERENCES in all. After a failure, only destroy the footprint. */
STACKDIST_API stackdist_status stackdist_footprint_push(stackdist_footprint *footprint,
                                                        const uint64_t *keys, size_t count,
                                                        stackdist_error *error);

/* Ends the trace. Until then, the functions below see an empty one; after it, any number of threads
 * may call them. */
STACKDIST_API stackdist_status stackdist_footprint_finish(stackdist_footprint *footprint,
                                                          stackdist_error *error);

STACKDIST_API uint64_t stackdist_footprint_references(const stackdist_footprint *footprint);
STACKDIST_API uint64_t stackdist_footprint_distinct_keys(const stackdist_footprint *footprint);

/* A window longer than the trace has every key. */
STACKDIST_API double stackdist_footprint_at(const stackdist_footprint *footprint, uint64_t window);

STACKDIST_API void stackdist_footprint_at_each(const stackdist_footprint *footprint,
                                               const uint64_t *windows, size_t count,
                                               double *footprints);

/* How many references have exactly this reuse time. */
STACKDIST_API uint64_t stackdist_footprint_reuses(const stackdist_footprint *footprint,
                                                  uint64_t reuse_time);

/* The model of an LRU cache: it holds the longest window whose footprint fits, and a reference
 * misses if it is a first one, or its reuse time is longer than that window. */
STACKDIST_API uint64_t stackdist_footprint_window_for(const stackdist_footprint *footprint,
                                                      uint64_t size);
STACKDIST_API uint64_t stackdist_footprint_misses(const stackdist_footprint *footprint,
                                                  uint64_t window);

STACKDIST_API void stackdist_footprint_destroy(stackdist_footprint *footprint);

#ifdef __cplusplus
}
#endif
#endif
