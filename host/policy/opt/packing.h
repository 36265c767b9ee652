/* Belady's MIN at every cache size, as a packing of intervals.
 *
 * To hit, a key must hold a place from its previous reference to this one. A cache of size C has
 * C - 1 places beside the one for the current reference, and MIN's hits are the intervals that it
 * keeps to their ends. A reuse's distance is the least C that keeps it.
 */
#ifndef SD_POLICY_OPT_PACKING_H
#define SD_POLICY_OPT_PACKING_H

#include "base/pool.h"
#include "policy/opt/reuses.h"

/* Writes how many reuses have each distance, from 2 to the greatest, which is at most `key_count`.
 * None of these bins is zero. */
stackdist_status sd_count_packing_sizes(const sd_reuses *trace, uint32_t *bins, sd_pool *pool,
                                        stackdist_error *error);

#endif
