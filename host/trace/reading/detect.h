#ifndef SD_TRACE_READING_DETECT_H
#define SD_TRACE_READING_DETECT_H

#include "trace/records/reader.h"

/* Sets the dialect's format to the one that the options name, or that the trace shows. A text
 * format's input is left ready for sd_reader_start. */
stackdist_status sd_choose_format(sd_reader *reader, const char *path, stackdist_error *error);

#endif
