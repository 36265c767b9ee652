/* For the summary: several policies side by side, and the best at each size. */
#ifndef SD_COMMANDS_CURVE_COMPARISON_H
#define SD_COMMANDS_CURVE_COMPARISON_H

#include "run/measurement.h"

stackdist_status sd_write_comparison(sd_run *run, const sd_measurement *measured,
                                     stackdist_error *error);

#endif
