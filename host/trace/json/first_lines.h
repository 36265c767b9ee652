/* Telling JSON from other text by its first lines. */
#ifndef SD_TRACE_JSON_FIRST_LINES_H
#define SD_TRACE_JSON_FIRST_LINES_H

#include "trace/records/sample.h"

/* Whether the lines start in a way that is worth a closer look. */
bool sd_may_be_json(const sd_reader *reader);

/* The lines in view, copied into padded text for the scanner. Free its text.memory. */
typedef struct sd_json_sample {
    const sd_scanner *scanner;
    sd_text text;
    sd_sample lines;
    bool is_whole_file;
} sd_json_sample;

stackdist_status sd_copy_json_sample(const sd_reader *reader, sd_json_sample *sample,
                                     stackdist_error *error);

/* Whether the first line, or half of them, are objects, which may be cut or malformed. */
bool sd_has_json_lines(const sd_json_sample *sample);

/* Whether the text is an array, or an object that takes several lines. */
bool sd_is_json_document(const sd_json_sample *sample);

/* Consumes any lines of plain words above the first object. */
void sd_skip_json_title(sd_reader *reader);

#endif
