#ifndef SD_COMMANDS_CURVE_SUMMARY_H
#define SD_COMMANDS_CURVE_SUMMARY_H

#include "run/measurement.h"

/* One of a measurement's curves at a glance, for a terminal: its totals and a small chart. */
void sd_write_summary(const sd_run *run, const sd_measurement *measured, size_t index);
void sd_write_chart(const sd_run *run, const sd_measurement *measured, size_t index);

#endif
