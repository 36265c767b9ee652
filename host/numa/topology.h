/* The model of a machine that is given as nodes and distances. */
#ifndef SD_NUMA_TOPOLOGY_H
#define SD_NUMA_TOPOLOGY_H

#include "numa/model.h"

/* In place of sd_model_init. The model points at `distances`, which starts zeroed, and must be
 * released even if this fails. */
stackdist_status sd_topology_model_init(sd_model *model, sd_distances *distances,
                                        const stackdist_numa_options *options,
                                        stackdist_error *error);
void sd_distances_release(sd_distances *distances);

#endif
