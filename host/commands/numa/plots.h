/* Plots after Bolosky and Scott's Figures 4 to 12. */
#ifndef SD_COMMANDS_NUMA_PLOTS_H
#define SD_COMMANDS_NUMA_PLOTS_H

#include "commands/numa/study.h"

void sd_draw_numa_study(sd_run *run, const sd_numa_study *all);

#endif
