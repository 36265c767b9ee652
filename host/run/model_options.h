/* The options for a model of a cache, beyond those that its reader takes. */
#ifndef SD_RUN_MODEL_OPTIONS_H
#define SD_RUN_MODEL_OPTIONS_H

#include "run/state.h"

/* --policy, the policies' parameters, and what a cache counts and keeps. */
void sd_declare_model_options(sd_run *run);
void sd_declare_breakdown_options(sd_run *run);

/* Checks them, and adds to run->wants and to the fields that are read. */
stackdist_status sd_prepare_model_options(sd_run *run, stackdist_error *error);

#endif
