/* A file that is being opened: its input, and its dialect as far as that has been found. */
#ifndef SD_TRACE_RECORDS_READER_H
#define SD_TRACE_RECORDS_READER_H

#include "trace/bytes/input.h"
#include "trace/records/format.h"

enum { SD_MOST_WARNINGS = 8 };

struct sd_reader {
    const stackdist_trace_options *options;
    sd_input input;
    sd_producer *producer;  /* in place of the input, for data in memory */
    bool is_one_of_several; /* other files hold more of the trace */
    sd_dialect dialect;
    void *state;            /* the dialect's, for `start` to fill in */
    uint64_t line_number;   /* of the last line consumed */
    uint64_t title_lines;   /* among those */
    uint64_t skipped_lines; /* the same */
    char reading[512];      /* what `start` chose, for the user */
    char warnings[SD_MOST_WARNINGS][384];
    size_t warning_count;
};

/* Whether the caller or a stage will look at the processors, if the trace has any. */
bool sd_uses_processors(const sd_reader *reader);

/* Adds to reader->reading. */
SD_PRINTF(2) void sd_reader_remark(sd_reader *reader, const char *format, ...);

/* For `start`: tells the user of a guess that can change a number. */
SD_PRINTF(2) void sd_reader_warn(sd_reader *reader, const char *format, ...);

#endif
