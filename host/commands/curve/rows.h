/* Which sizes, and which parts of a breakdown, a curve's table and plots show. The lists last until
 * the next call, or as long as the run. */
#ifndef SD_COMMANDS_CURVE_ROWS_H
#define SD_COMMANDS_CURVE_ROWS_H

#include "run/measurement.h"

/* `curve` is one of the measurement's, or a part of one. */
stackdist_status sd_sizes_of_rows(sd_run *run, const sd_measurement *measured,
                                  const stackdist_curve *curve, const uint64_t **sizes,
                                  size_t *count, stackdist_error *error);

/* Increasing sizes, at which every part of this policy's curve is known. */
stackdist_status sd_sizes_to_draw(sd_run *run, const sd_measurement *measured, size_t policy,
                                  sd_numbers *sizes, stackdist_error *error);

/* The indexes of parts, by group and then by interval. Groups are in order of appearance, or with
 * --top in order of their references. */
stackdist_status sd_parts_to_show(sd_run *run, const sd_measurement *measured, sd_numbers *parts,
                                  stackdist_error *error);

/* The same, with at most this many groups. */
stackdist_status sd_parts_to_draw(sd_run *run, const sd_measurement *measured, size_t most_groups,
                                  sd_numbers *parts, stackdist_error *error);

void sd_tell_of_small_samples(sd_run *run, const sd_measurement *measured);

#endif
