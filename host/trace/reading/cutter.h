/* Cutting a file into chunks of whole records. */
#ifndef SD_TRACE_READING_CUTTER_H
#define SD_TRACE_READING_CUTTER_H

#include "trace/records/feed.h"
#include "trace/records/reader.h"

typedef struct sd_cutter {
    sd_feed feed;
    sd_reader *reader;
    sd_file_source *file;
    bool skipping; /* the rest of a record that is too long */
} sd_cutter;

/* The reader has been started. */
sd_cutter sd_cutter_of(sd_reader *reader, sd_file_source *file, size_t chunk_size);

#endif
