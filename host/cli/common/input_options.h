/* The options that say how to read a trace. */
#ifndef CLI_COMMON_INPUT_OPTIONS_H
#define CLI_COMMON_INPUT_OPTIONS_H

#include "cli/common/arguments.h"

void declare_reading_options(arguments *line, stackdist_trace_options *options);
/* Declares those, and --threads. */
void declare_input_options(arguments *line, stackdist_trace_options *options);

#endif
