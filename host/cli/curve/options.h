/* The options of `curve`, which stackdist-mpi shares. */
#ifndef CLI_CURVE_OPTIONS_H
#define CLI_CURVE_OPTIONS_H

#include "cli/common/measurement.h"
#include "cli/common/output.h"

typedef struct curve_run {
    curve_request request;
    output out;
    real_list targets;
    uint64_t operations;
    bool summary;
    bool relayed; /* output passes through a launcher, whose terminal says nothing of the user's */
} curve_run;

void parse_curve_arguments(arguments *line, curve_run *curves);

bool wants_opt(const curve_request *request);

#endif
