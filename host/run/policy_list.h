/* The policies that a run has been asked for. */
#ifndef SD_RUN_POLICY_LIST_H
#define SD_RUN_POLICY_LIST_H

#include "run/state.h"

/* Fills in the policies of run->model, and adds to run->wants. */
stackdist_status sd_list_policies(sd_run *run, stackdist_error *error);

#endif
