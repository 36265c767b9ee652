#ifndef SD_NUMA_PLACEMENT_H
#define SD_NUMA_PLACEMENT_H

#include "numa/runs.h"

typedef void sd_receive_step(void *context, const stackdist_placement_step *step);

/* Finds an optimal placement of the whole trace, collected in `trace`, and hands over its steps.
 * `counts` receives what evaluator.h makes of them. */
stackdist_status sd_find_placement(const sd_model *model, const sd_directory *directory,
                                   sd_runs *trace, sd_receive_step *receive, void *context,
                                   stackdist_numa_cost *counts, stackdist_error *error);

#endif
