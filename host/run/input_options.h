/* The options that say how to read a trace. They are parsed into run->reading. */
#ifndef SD_RUN_INPUT_OPTIONS_H
#define SD_RUN_INPUT_OPTIONS_H

#include "run/state.h"

void sd_declare_reading_options(sd_run *run);
/* Declares those, and --threads. */
void sd_declare_input_options(sd_run *run);

/* For a command that names instructions. */
void sd_declare_program_options(sd_run *run);

/* For a list of operations, whose target is a sum of stackdist_operation. */
sd_option_store sd_store_operations;

#endif
