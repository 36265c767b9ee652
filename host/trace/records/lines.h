/* Cutting text into lines, and looking at the first of them without consuming any. */
#ifndef SD_TRACE_RECORDS_LINES_H
#define SD_TRACE_RECORDS_LINES_H

#include "trace/records/format.h"

enum { SD_MAX_LINE = 1 << 20, SD_SAMPLE_BYTES = 128 << 10, SD_MAX_TITLE_LINES = 16 };

/* Decodes the text, finds its line ending, skips the lines that the user asks to, and brings the
 * sample into view. */
stackdist_status sd_start_lines(sd_reader *reader, stackdist_error *error);

/* The next line, trimmed; empty at the end. A line too long is passed over if bad records are. */
stackdist_status sd_next_line(sd_reader *reader, sd_span *line, bool *too_long,
                              stackdist_error *error);

/* Consumes the lines that start before `at`, which is in view. */
void sd_skip_lines_before(sd_reader *reader, const char *at);

static inline bool sd_is_comment(sd_span line) {
    return *line.at == '#';
}

/* Whether a line that is no record could be a title or a header: it has a real word, and does not
 * start with a number. */
bool sd_looks_like_title(sd_span line);

/* The whole lines in view. */
typedef struct sd_sample {
    sd_span rest;
    char line_end;
    bool with_comments;
} sd_sample;

sd_sample sd_sample_of(const sd_reader *reader);

/* The next line that is not blank; false at the end. */
bool sd_sample_line(sd_sample *sample, sd_span *line);

/* Whether word number `index` (from 0) of some line in view shows itself to be hexadecimal, by a
 * letter in it and no 0x; and whether some line has that word as digits alone. */
typedef struct sd_base_evidence {
    bool bare_hex;
    bool bare_digits;
} sd_base_evidence;
sd_base_evidence sd_sample_base(const sd_reader *reader, size_t index);

#endif
