/* The work of `curve`, which stackdist-mpi shares. */
#ifndef CLI_CURVE_REPORT_H
#define CLI_CURVE_REPORT_H

#include "cli/curve/options.h"

/* Measures the first `count` operands, and if `reporting` writes the result. */
void run_curves(const arguments *line, curve_run *curves, size_t count, bool reporting);

#endif
