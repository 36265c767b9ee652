/* Bolosky and Scott's two ways to disturb a multiprocessor trace's interleaving. Both keep each
 * processor's own order.
 *
 * "reorder" holds 100 references, picks one at random, and emits its processor's oldest.
 * "gaps" stalls a processor, with probability 1/30,000 a reference, for 4,000 references; its
 * backlog then goes out in place of a fresh reference with probability 2/3.
 */
#ifndef STACKDIST_PERTURBER_H
#define STACKDIST_PERTURBER_H

#include "stackdist/trace.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef struct stackdist_perturber stackdist_perturber;

STACKDIST_API stackdist_status stackdist_perturber_create(const char *name, uint64_t seed,
                                                          stackdist_perturber **perturber,
                                                          stackdist_error *error);

/* `batch` has keys, operations and processors; an empty one ends the trace. `*perturbed` is valid
 * until the next call, and may be empty. */
STACKDIST_API stackdist_status stackdist_perturber_push(stackdist_perturber *perturber,
                                                        const stackdist_batch *batch,
                                                        const stackdist_batch **perturbed,
                                                        stackdist_error *error);

STACKDIST_API void stackdist_perturber_destroy(stackdist_perturber *perturber);

#ifdef __cplusplus
}
#endif
#endif
