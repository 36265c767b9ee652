/* The optimum's recurrence in plain C. kernels/numa.cl and cpu/lanes_body.h follow it.
 *
 * Between two writes, a placement need only choose where the page comes from, where it goes, and
 * who gets a replica for the reads between. Each reader pays the lesser of a replica and its remote
 * reads, unless the page starts or ends with it. So the best source for every destination is the
 * destination itself, or the one processor with the least price less payment. If a copy is in
 * global memory during the reads, the same holds at global prices.
 *
 * This is Bolosky and Scott's Figure 3, corrected: their three candidate sources miss a processor
 * that is to hold a replica anyway.
 *
 * On a topology a page has one copy, so every reference counts as a write. Before each, the page
 * stays where it is or comes from the cheapest memory. kernels/numa_topology.cl and
 * cpu/topology_body.h follow that.
 */
#ifndef SD_NUMA_STEP_H
#define SD_NUMA_STEP_H

#include "numa/model.h"

/* How the best placement reaches one column. */
typedef struct sd_route {
    uint16_t from;
    bool through_global;
} sd_route;

/* Applies a write to a page's row. `routes` is NULL, or receives one for each column. */
void sd_write_step(const sd_model *model, sd_column *row, size_t columns, size_t writer,
                   sd_route *routes);

/* Whether a processor with this many reads is given a replica. */
bool sd_wants_replica(const sd_model *model, int64_t reads, bool through_global);

size_t sd_cheapest_column(const sd_model *model, const sd_column *row, size_t columns);

#endif
