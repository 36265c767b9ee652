/* A curve as a table. */
#ifndef SD_COMMANDS_CURVE_TABLE_H
#define SD_COMMANDS_CURVE_TABLE_H

#include "run/measurement.h"

/* Tables that share a CSV header need the same columns. */
typedef struct sd_curve_columns {
    bool object_bytes;
    bool size_bytes;
    bool tokens;
    bool trace;
    const sd_reals *targets; /* hit ratios, which then choose the rows */
    uint64_t operations;     /* 0 for no column of bytes per operation */
} sd_curve_columns;

/* Adds the table of one of a measurement's curves, and says what limits its numbers. */
stackdist_status sd_tabulate_curve(sd_run *run, const sd_measurement *measured, size_t index,
                                   sd_curve_columns shown, stackdist_error *error);

#endif
