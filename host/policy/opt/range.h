/* A range of cache sizes, and what is known about the reuses whose distances lie in it.
 *
 * MIN's miss ratio curve is convex, because the packing is a minimum-cost flow. So from size 2 on,
 * no bin of the histogram is greater than the one before, and the mean bin of a range bounds the
 * bins of its neighbours. Often the bounds leave only one way to fill a range. They must do so for
 * most sizes, since the bins of n reuses have at most sqrt(2n) different values.
 */
#ifndef SD_POLICY_OPT_RANGE_H
#define SD_POLICY_OPT_RANGE_H

#include "base/util.h"

typedef struct sd_size_range {
    uint32_t low;
    uint32_t high;
    uint32_t count;   /* reuses with distances from `low` to `high` */
    uint32_t below;   /* reuses with smaller ones */
    uint32_t min_bin; /* at least 1 */
    uint32_t max_bin;
} sd_size_range;

/* Tightens the bounds of two adjacent ranges. */
void sd_range_bound_neighbours(sd_size_range *smaller, sd_size_range *larger);

/* Whether the bounds determine every bin. */
bool sd_range_is_solved(const sd_size_range *range);

/* Writes the bins of a solved range. */
void sd_range_fill(const sd_size_range *range, uint32_t *bins);

/* Estimates the size, from `low` to `high` - 1, that hits this share of the range's reuses. */
uint32_t sd_range_quantile(const sd_size_range *range, double share);

#endif
