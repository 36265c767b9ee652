/* What a cell means as a time, a TTL or a group. */
#ifndef SD_TRACE_MEMORY_CELL_VALUES_H
#define SD_TRACE_MEMORY_CELL_VALUES_H

#include "trace/memory/array.h"
#include "trace/records/parser.h"

/* A cell that is neither astray nor too wide. */
typedef struct sd_cell {
    const sd_array *array;
    const sd_cells *cells;
    size_t row;
} sd_cell;

/* It is not null. */
stackdist_status sd_time_of_cell(const sd_dialect *dialect, sd_cell cell, uint64_t *time,
                                 stackdist_error *error);

stackdist_status sd_ttl_of_cell(const sd_dialect *dialect, sd_cell cell, uint64_t *ttl,
                                stackdist_error *error);

stackdist_status sd_group_of_cell(sd_local_groups *groups, sd_cell cell, uint32_t *group,
                                  stackdist_error *error);

#endif
