/* The part of a measurement that a model (cache/model.h) does in place of profilers. */
#ifndef SD_RUN_MODELLING_H
#define SD_RUN_MODELLING_H

#include "run/measured.h"

/* For a trace that is open, and whose sizes have been fitted: sets measured->is_modelled, and
 * refuses what the model cannot do. */
stackdist_status sd_choose_model(const sd_run *run, sd_measurement *measured,
                                 stackdist_error *error);

/* Whether the model will need the trace again. */
bool sd_model_may_read_again(const sd_run *run, const sd_measurement *measured);

/* A model takes a sample at a fixed rate. For --sample-keys, this reads on to the end of the trace
 * to find that rate. */
stackdist_status sd_find_sample_rate(sd_run *run, sd_measurement *measured, stackdist_error *error);

stackdist_status sd_start_models(sd_run *run, sd_measurement *measured, stackdist_error *error);

/* After the last push. */
stackdist_status sd_take_model_curves(sd_run *run, sd_measurement *measured,
                                      stackdist_error *error);

/* Whether some share of the keys has turned out to be a size that the model did not know of. */
bool sd_model_lacked_a_size(sd_run *run, const sd_measurement *measured);

#endif
