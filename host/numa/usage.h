/* Who reads and writes each page: a grid of sd_usage. */
#ifndef SD_NUMA_USAGE_H
#define SD_NUMA_USAGE_H

#include "numa/directory.h"
#include "numa/grid.h"

typedef struct sd_usage {
    uint64_t reads_and_writes[2];
} sd_usage;

stackdist_status sd_usage_push(sd_grid *usage, const sd_chunk *chunk, stackdist_error *error);

typedef void sd_receive_page(void *context, const stackdist_page_report *page);

/* See stackdist_numa_top_pages. `prices` has each page's optimum. */
stackdist_status sd_usage_top_pages(const sd_grid *usage, const sd_directory *directory,
                                    const sd_model *model, const sd_price *prices, size_t count,
                                    sd_receive_page *receive, void *context,
                                    stackdist_error *error);

#endif
