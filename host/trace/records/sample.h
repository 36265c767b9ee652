/* Looking at a text's first lines, to find its format and dialect. */
#ifndef SD_TRACE_RECORDS_SAMPLE_H
#define SD_TRACE_RECORDS_SAMPLE_H

#include "trace/records/lines.h"
#include "trace/records/reader.h"

enum { SD_SAMPLE_BYTES = 128 << 10 };

/* Decodes the text, finds its line ending, skips the lines that the user asks to, and brings the
 * sample into view. */
stackdist_status sd_start_lines(sd_reader *reader, stackdist_error *error);

/* Consumes the lines that start before `at`, which is in view. */
void sd_skip_lines_before(sd_reader *reader, const char *at);

/* The whole lines in view. */
typedef struct sd_sample {
    sd_span rest;
    char line_end;
    bool with_comments;
    bool has_no_comments; /* a line that starts with # is like any other */
} sd_sample;

static inline bool sd_is_comment_in(const sd_sample *sample, sd_span line) {
    return !sample->has_no_comments && sd_is_comment(line);
}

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
