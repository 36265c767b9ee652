/* Bolosky and Scott's cost function (their equations 1 and 2), applied to a given placement of one
 * page. It knows nothing of how placements are found. */
#ifndef SD_NUMA_EVALUATOR_H
#define SD_NUMA_EVALUATOR_H

#include "numa/model.h"

/* `before` and `now` say for each of the columns whether it has a copy. Adds the moves between them
 * and the reference to `counts`. Returns false if the placement is not legal. */
bool sd_evaluate_reference(const bool *before, const bool *now, size_t columns, sd_event event,
                           stackdist_numa_cost *counts);

#endif
