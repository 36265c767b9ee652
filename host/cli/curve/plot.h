#ifndef CLI_CURVE_PLOT_H
#define CLI_CURVE_PLOT_H

#include "cli/common/measurement.h"
#include "cli/common/output.h"

/* One plot of hit ratios, and beside it one of byte hit ratios if any curve has them. */
void draw_curves(const output *out, const measurement *measured, size_t count);

#endif
