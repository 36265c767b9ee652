/* Reading one of several parts of a file, which together hold each record once. */
#ifndef SD_TRACE_RECORDS_PART_H
#define SD_TRACE_RECORDS_PART_H

#include "trace/records/format.h"

/* After sd_reader_start, which has read the file's header, moves the reader to its part. */
stackdist_status sd_seek_part(sd_reader *reader, sd_file_source *file, uint64_t part,
                              uint64_t part_count, stackdist_error *error);

/* Makes reader->line_number count from the start of the file. That reads all the earlier parts, so
 * it is done only for a message. */
void sd_count_earlier_lines(sd_reader *reader);

#endif
