/* One step of a binary search for many intervals' sizes at once.
 *
 * What one size accepts, every larger size does. So a run of MIN at the middle size splits a
 * problem in two. Smaller sizes never accept the rejected intervals, and can forget them. Larger
 * sizes always accept the accepted ones, and keep only the load that they put on the cache.
 */
#ifndef SD_ENGINE_OPT_SPLIT_H
#define SD_ENGINE_OPT_SPLIT_H

#include "base/error.h"

/* An interval's start or end. Intervals are numbered in order of their ends. */
typedef struct sd_endpoint {
    uint32_t code; /* twice the interval's number, plus one for a start */
    uint32_t load; /* the most places that others have held since the endpoint before */
} sd_endpoint;

/* Intervals whose sizes are all from `low` to `high`. */
typedef struct sd_problem {
    sd_endpoint *endpoints; /* two for each, in order of time */
    size_t count;
    size_t uncounted; /* the first so many */
    uint32_t low;
    uint32_t high;
} sd_problem;

size_t sd_split_scratch_bytes(size_t count);

/* The halves take over the whole's endpoints. */
void sd_split_problem(const sd_problem *whole, void *scratch, sd_problem halves[static 2]);

#endif
