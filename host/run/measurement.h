/* A trace's whole curves, from one pass or, where the answer needs it, from a second. */
#ifndef SD_RUN_MEASUREMENT_H
#define SD_RUN_MEASUREMENT_H

#include "run/measured.h"

/* Fills in run->measurements. `size_list` is as for --sizes. Sizes are in bytes if they have a unit
 * or run->engine.by_bytes is set, and run->wants may have write-backs and a cross-check. */
stackdist_status sd_measure(sd_run *run, const char *size_list, stackdist_error *error);
void sd_stop_measuring(sd_run *run);
void sd_release_measurements(sd_run *run);

/* For a pass whose trace is open: puts the sizes in the trace's unit, and asks the engine for what
 * they need. */
stackdist_status sd_fit_sizes(sd_run *run, sd_measurement *measured, stackdist_error *error);

/* The sizes for a model by keys or blocks, of a trace that is open. The caller destroys them, even
 * after a failure. */
stackdist_status sd_sizes_for(const sd_run *run, const char *size_list, const sd_input *in,
                              stackdist_sizes **sizes, stackdist_error *error);

/* "keys", "blocks" or "bytes". */
const char *sd_size_unit(const sd_measurement *measured);

#endif
