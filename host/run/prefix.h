/* The part of a measurement that is a prefix cache's own. */
#ifndef SD_RUN_PREFIX_H
#define SD_RUN_PREFIX_H

#include "run/measured.h"

/* For a trace that is open: sets measured->is_prefix, and refuses what a prefix cache cannot do. */
stackdist_status sd_start_prefix(const sd_run *run, sd_measurement *measured,
                                 stackdist_error *error);

/* In place of pushing a batch to the profilers, and of taking their curves. */
stackdist_status sd_push_prompts(sd_measurement *measured, const stackdist_batch *batch,
                                 stackdist_error *error);
stackdist_status sd_take_prefix_curves(sd_measurement *measured, stackdist_error *error);

#endif
