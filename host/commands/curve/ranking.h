/* For --rank: at each size, the groups with the most misses. */
#ifndef SD_COMMANDS_CURVE_RANKING_H
#define SD_COMMANDS_CURVE_RANKING_H

#include "run/measurement.h"

typedef struct sd_ranked_row {
    uint64_t size;
    size_t part;
} sd_ranked_row;

/* By size, and then by misses. The rows last as long as the run. */
stackdist_status sd_rank_by_misses(sd_run *run, const sd_measurement *measured, size_t policy,
                                   sd_ranked_row **rows, size_t *count, stackdist_error *error);

#endif
