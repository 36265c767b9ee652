#ifndef SD_TRACE_TABLE_UNNAMED_H
#define SD_TRACE_TABLE_UNNAMED_H

#include "trace/table/first_rows.h"

/* For a header that is in the table's fields. If the rows have more fields than it has names, this
 * finds which column has none and warns, or fails. */
stackdist_status sd_match_names_to_fields(sd_first_rows *at, stackdist_error *error);

#endif
