/* Running a format over its input. */
#ifndef SD_TRACE_RECORDS_READER_H
#define SD_TRACE_RECORDS_READER_H

#include "trace/records/format.h"

/* Starts reader->format on reader->input. */
stackdist_status sd_reader_start(sd_reader *reader, stackdist_error *error);

/* Reads until the sink is full or the trace ends. `error` may not be NULL. */
stackdist_status sd_reader_fill(sd_reader *reader, stackdist_error *error);

/* Releases all but the input. */
void sd_reader_stop(sd_reader *reader);

#endif
