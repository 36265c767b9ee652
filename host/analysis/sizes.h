#ifndef SD_ANALYSIS_SIZES_H
#define SD_ANALYSIS_SIZES_H

#include "stackdist/sizes.h"

/* A list of plain counts, which may be empty or have 0 in it. The caller destroys it, even after a
 * failure. */
stackdist_status sd_sizes_of_numbers(const uint64_t *numbers, size_t count, stackdist_sizes **sizes,
                                     stackdist_error *error);

#endif
