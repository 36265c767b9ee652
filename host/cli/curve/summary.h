#ifndef CLI_CURVE_SUMMARY_H
#define CLI_CURVE_SUMMARY_H

#include "cli/common/measurement.h"

/* A curve at a glance, for a terminal: its totals and a small chart. */
void print_summary(FILE *file, const measurement *measured);

#endif
