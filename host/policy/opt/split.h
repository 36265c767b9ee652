/* A binary search for many intervals' sizes at once.
 *
 * What one size accepts, every larger size does. So a run of MIN at the middle size splits a
 * problem in two. Smaller sizes never accept the rejected intervals, and can forget them. Larger
 * sizes always accept the accepted ones, and keep only the load that they put on the cache.
 */
#ifndef SD_POLICY_OPT_SPLIT_H
#define SD_POLICY_OPT_SPLIT_H

#include "policy/opt/range.h"

/* An interval's start or end. Intervals are numbered in order of their ends. */
typedef struct sd_endpoint {
    uint32_t code; /* twice the interval's number, plus one for a start */
    uint32_t load; /* the most places that others have held since the endpoint before */
} sd_endpoint;

size_t sd_bisect_scratch_bytes(size_t count);

/* Writes the bins of a range that is not solved. It has fewer than 2^30 intervals. Their
 * endpoints are in order of time, and are overwritten. */
void sd_bisect_range(const sd_size_range *range, sd_endpoint *endpoints, void *scratch,
                     uint32_t *bins);

#endif
