/* References collected, and then grouped by page with a counting sort. */
#ifndef SD_NUMA_RUNS_H
#define SD_NUMA_RUNS_H

#include "numa/directory.h"

/* One page's events, in order. */
typedef struct sd_page_run {
    uint32_t row;
    uint32_t first;
    uint32_t length;
} sd_page_run;

typedef struct sd_runs {
    sd_pages pages; /* uint32_t, as collected */
    sd_pages events;
    size_t count;
    sd_pages places; /* uint32_t for each page */
    /* The result of sd_runs_group. */
    sd_pages grouped;
    sd_pages list;
    size_t run_count;
} sd_runs;

stackdist_status sd_runs_collect(sd_runs *runs, const sd_chunk *chunk, stackdist_error *error);

/* `origins` is NULL, or receives for each grouped event its index as collected. */
stackdist_status sd_runs_group(sd_runs *runs, size_t page_count, uint32_t *origins,
                               stackdist_error *error);

void sd_runs_release(sd_runs *runs);

#endif
