/* A copy, in a temporary file, of the columns of a trace that can be read only once. */
#ifndef SD_RUN_COLUMN_SPOOL_H
#define SD_RUN_COLUMN_SPOOL_H

#include <stdio.h>

#include "base/pages.h"
#include "trace/records/columns.h"

/* Starts zeroed. */
typedef struct sd_column_spool {
    FILE *file; /* NULL unless it is in use */
    bool is_complete;
    sd_pages batch;
} sd_column_spool;

stackdist_status sd_column_spool_start(sd_column_spool *spool, stackdist_error *error);
stackdist_status sd_column_spool_add(sd_column_spool *spool, const sd_columns *columns,
                                     stackdist_error *error);
stackdist_status sd_column_spool_rewind(sd_column_spool *spool, stackdist_error *error);

/* The batches as they were added, each valid until the next; and then one with no rows. */
stackdist_status sd_column_spool_next(sd_column_spool *spool, sd_columns *columns,
                                      stackdist_error *error);

void sd_column_spool_release(sd_column_spool *spool);

#endif
