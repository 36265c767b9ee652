/* Plots after Bolosky and Scott's Figures 4 to 12. */
#ifndef CLI_NUMA_PLOTS_H
#define CLI_NUMA_PLOTS_H

#include "cli/numa/study.h"

void draw_study(const output *out, const study *all);

#endif
