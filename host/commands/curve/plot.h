#ifndef SD_COMMANDS_CURVE_PLOT_H
#define SD_COMMANDS_CURVE_PLOT_H

#include "run/measurement.h"

/* One plot of hit ratios, and beside it one of byte hit ratios if any curve has them. */
stackdist_status sd_draw_curves(sd_run *run, stackdist_error *error);

#endif
