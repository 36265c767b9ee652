/* The smallest real cache, in bytes, that reaches a target hit ratio.
 *
 * Counting every distance in bytes is slow, and says nothing below the largest object. So the main
 * pass knows only a grid of sizes. A second may try the peaks between those. Each further pass
 * takes the two known sizes between which the target is first reached, and counts every distance
 * there. Its stack leaves out the objects that are too large for both, so it is exact from the
 * largest of the others on. Below that it simulates evenly spaced sizes, and leaves a narrower
 * range for the next pass.
 */
#ifndef SD_RUN_TARGET_SEARCH_H
#define SD_RUN_TARGET_SEARCH_H

#include "run/measured.h"

/* After the main pass: adds what it finds to LRU's curve. */
stackdist_status sd_search_for_targets(sd_run *run, sd_measurement *measured,
                                       stackdist_error *error);

#endif
