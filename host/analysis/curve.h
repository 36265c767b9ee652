#ifndef SD_ANALYSIS_CURVE_H
#define SD_ANALYSIS_CURVE_H

#include "engine/histogram.h"
#include "stackdist/curve.h"

/* `max_size` is 0 for no bound. */
stackdist_status sd_curve_from_histogram(const sd_histogram *histogram, uint64_t max_size,
                                         stackdist_curve **curve, stackdist_error *error);

#endif
