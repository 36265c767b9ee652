/* What --group-by means for a format. */
#ifndef SD_TRACE_RECORDS_GROUPING_H
#define SD_TRACE_RECORDS_GROUPING_H

#include "trace/records/reader.h"

/* `group_by` may be NULL. */
sd_grouping sd_grouping_named(const char *group_by);

/* Before the format's `start`: sets the dialect's grouping and group_field. */
stackdist_status sd_choose_grouping(sd_reader *reader, stackdist_error *error);

#endif
