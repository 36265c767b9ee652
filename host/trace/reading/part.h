/* Reading one of several parts of a file, which together hold each record once. */
#ifndef SD_TRACE_READING_PART_H
#define SD_TRACE_READING_PART_H

#include "trace/records/reader.h"

/* After sd_reader_start, which has read the file's header, moves the reader to its part. */
stackdist_status sd_seek_part(sd_reader *reader, sd_file_source *file, uint64_t part,
                              uint64_t part_count, stackdist_error *error);

/* The lines of the parts before this one. That reads them all, so it is done only for a message. */
uint64_t sd_count_earlier_lines(const sd_reader *reader, const sd_file_source *file);

#endif
