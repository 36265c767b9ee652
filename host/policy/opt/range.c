#include "policy/opt/range.h"

#include <math.h>

static uint32_t width_of(const sd_size_range *range) {
    return range->high - range->low + 1;
}

void sd_range_bound_neighbours(sd_size_range *smaller, sd_size_range *larger) {
    uint32_t min_bin = (uint32_t)sd_divide_up(larger->count, width_of(larger));
    uint32_t max_bin = smaller->count / width_of(smaller);
    smaller->min_bin = SD_MAX(smaller->min_bin, min_bin);
    larger->max_bin = SD_MIN(larger->max_bin, max_bin);
}

/* In each of these cases, no two bins can differ by more than one. */
bool sd_range_is_solved(const sd_size_range *range) {
    uint64_t width = width_of(range);
    return width == 1 || range->max_bin - range->min_bin <= 1 ||
           range->count <= width * range->min_bin + 1 || range->count + 1 >= width * range->max_bin;
}

void sd_range_fill(const sd_size_range *range, uint32_t *bins) {
    uint32_t width = width_of(range);
    uint32_t mean = range->count / width;
    uint32_t remainder = range->count % width;
    for (uint32_t i = 0; i < width; i++)
        bins[range->low + i] = mean + (i < remainder);
}

/* Fits a power law to the hits at the range's two ends. Convexity puts its median between their
 * geometric and arithmetic means, so a search takes logarithmically many steps on any trace. */
uint32_t sd_range_quantile(const sd_size_range *range, double share) {
    double places = SD_MAX(range->low - 2, 1U);
    if (range->below > 0) {
        double growth = (double)range->count / range->below;
        share = log1p(share * growth) / log1p(growth);
    }
    uint32_t size = (uint32_t)(1.5 + places * pow((range->high - 1) / places, share));
    return SD_MIN(SD_MAX(size, range->low), range->high - 1);
}
