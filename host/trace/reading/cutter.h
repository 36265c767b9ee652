/* Cutting a file into chunks of whole records. */
#ifndef SD_TRACE_READING_CUTTER_H
#define SD_TRACE_READING_CUTTER_H

#include "trace/records/chunk.h"
#include "trace/records/reader.h"

typedef struct sd_cutter {
    sd_reader *reader;
    sd_file_source *file;
    size_t chunk_size;
    bool skipping; /* the rest of a record that is too long */
} sd_cutter;

/* Whether chunks are only marked out, for the threads that parse them to read. */
bool sd_cuts_without_reading(const sd_cutter *cutter);

/* The next chunk. If `*unread`, the text has only its offset and length. After a failure it has the
 * whole records that came before. */
stackdist_status sd_cut(sd_cutter *cutter, sd_text *text, bool *unread, stackdist_error *error);

#endif
