/* A plot's axis: round ends and round ticks for a range of values. */
#ifndef SD_REPORT_AXIS_H
#define SD_REPORT_AXIS_H

#include "report/spelling.h"

enum { SD_MAX_TICKS = 24 };

typedef struct sd_axis {
    bool logarithmic;
    bool bytes;
    double low;
    double high;
    double ticks[SD_MAX_TICKS];
    size_t tick_count;
} sd_axis;

/* Covers `least` to `most`, and 0 too if the axis is linear. With no values, least > most. */
sd_axis sd_axis_for(double least, double most, bool logarithmic, bool bytes);

/* Where a value lies, from 0 to 1. */
double sd_axis_share(const sd_axis *axis, double value);

/* Such as "0.25", "10k" or "4 GiB". */
const char *sd_axis_label(const sd_axis *axis, double value, char text[static SD_NUMBER_TEXT]);

#endif
