#ifndef SD_MPI_GATHER_H
#define SD_MPI_GATHER_H

#include "mpi/segment.h"

/* After the fix-up, gives every rank a curve: on rank 0 the whole trace's, and elsewhere one with
 * only its totals right. `references` is the whole trace's, without the warm-up. */
stackdist_status sd_gather_curve(sd_segment *segment, uint64_t max_size, uint64_t references,
                                 stackdist_curve **curve, stackdist_error *error);

#endif
