/* Belady's MIN at every cache size, as a packing of intervals.
 *
 * To hit, a key must hold a place from its previous reference to this one. A cache of size C has
 * C - 1 places beside the one for the current reference, and MIN's hits are the intervals that it
 * keeps to their ends. A reuse's distance is the least C that keeps it.
 */
#ifndef SD_ENGINE_OPT_PACKING_H
#define SD_ENGINE_OPT_PACKING_H

#include "base/pool.h"

/* The times, from 1, of a key's two references. At least one other lies between them. */
typedef struct sd_interval {
    uint32_t first;
    uint32_t end;
} sd_interval;

/* Adds one to bins[distance] for each interval but the first `uncounted`. Their ends increase,
 * and no distance is above `deepest`. */
stackdist_status sd_count_packing_sizes(const sd_interval *intervals, size_t count,
                                        size_t uncounted, uint32_t deepest, uint32_t *bins,
                                        sd_pool *pool, stackdist_error *error);

#endif
