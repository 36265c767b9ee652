/* One pass over a trace by all the ranks together. */
#ifndef SD_MPI_PROGRAM_PASS_H
#define SD_MPI_PROGRAM_PASS_H

#include "mpi/fixup.h"
#include "run/measurement.h"

/* Counted from 0, in the order of sd_fixup; NULL past the last. */
const char *sd_fixup_name(size_t index);

stackdist_status sd_pass_across_ranks(sd_run *run, sd_measurement *measured, sd_fixup fixup,
                                      stackdist_error *error);

#endif
