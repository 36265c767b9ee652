#ifndef SD_TRACE_TABLE_HEADER_H
#define SD_TRACE_TABLE_HEADER_H

#include "trace/table/first_rows.h"

/* Sets at->first_row, and leaves its fields in the table's. `named` is the user's "yes" or "no", or
 * NULL. */
stackdist_status sd_find_header(sd_first_rows *at, const char *named, bool *has_header,
                                stackdist_error *error);

/* Says which wanted name the table lacks, or else that it needs a key. */
stackdist_status sd_fail_without_names(sd_first_rows *at, stackdist_error *error);

/* Moves the input past any title and header. */
void sd_consume_heading(const sd_first_rows *at, bool has_header);

#endif
