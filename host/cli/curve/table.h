/* A curve as a table. */
#ifndef CLI_CURVE_TABLE_H
#define CLI_CURVE_TABLE_H

#include "cli/common/measurement.h"

/* Tables that share a CSV header need the same columns. */
typedef struct curve_columns {
    bool object_bytes;
    bool size_bytes;
    bool trace;
    const real_list *targets; /* hit ratios, which then choose the rows */
    uint64_t operations;      /* 0 for no column of bytes per operation */
} curve_columns;

/* `lru` is NULL, or the LRU curve of a measurement that has an opt_curve. */
stackdist_table *tabulate_curve(const measurement *measured, const stackdist_curve *lru,
                                curve_columns shown);

#endif
