/* Counting what a trace holds. */
#ifndef STACKDIST_CENSUS_H
#define STACKDIST_CENSUS_H

#include "stackdist/trace.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef struct stackdist_census stackdist_census;

/* Later versions may add fields at the end. Sums of bytes stop at UINT64_MAX. */
typedef struct stackdist_census_counts {
    uint64_t references;
    uint64_t distinct_keys;
    uint64_t one_hit_keys; /* referenced exactly once */
    uint64_t reads;
    uint64_t writes;
    uint64_t fetches;
    uint64_t processors;
    uint64_t requested_bytes;
    uint64_t distinct_bytes; /* by each key's latest size */
} stackdist_census_counts;

STACKDIST_API stackdist_status stackdist_census_create(stackdist_census **census,
                                                       stackdist_error *error);

/* Counts whichever fields the batch has. After a failure, only destroy the census. */
STACKDIST_API stackdist_status stackdist_census_push(stackdist_census *census,
                                                     const stackdist_batch *batch,
                                                     stackdist_error *error);

STACKDIST_API const stackdist_census_counts *stackdist_census_read(const stackdist_census *census);

STACKDIST_API void stackdist_census_destroy(stackdist_census *census);

#ifdef __cplusplus
}
#endif
#endif
