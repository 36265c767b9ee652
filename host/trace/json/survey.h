/* The paths that a file's first lines have. They stand in for a table's header. */
#ifndef SD_TRACE_JSON_SURVEY_H
#define SD_TRACE_JSON_SURVEY_H

#include "trace/json/first_lines.h"
#include "trace/json/pick.h"

enum { SD_JSON_SURVEY_BYTES = 32 << 10 };

/* Starts zeroed, but for `names`. */
typedef struct sd_json_survey {
    sd_json_visitor visitor;
    sd_fields *names; /* in the order of their first appearance, as many as there is room for */
    size_t used;
    char text[SD_JSON_SURVEY_BYTES];
    bool has_valid_line;
} sd_json_survey;

void sd_survey_json(const sd_json_sample *sample, sd_json_survey *survey);

/* The path's column, from 1. A new one is added in the room that the survey keeps for this. */
size_t sd_json_path_column(sd_json_survey *survey, sd_span path);

/* Whether some line in view has the path. */
bool sd_some_line_has(const sd_json_sample *sample, sd_span path);

typedef struct sd_json_path_list {
    char text[1024];
} sd_json_path_list;

/* For a message: the first `count` paths, or those that fit. */
sd_json_path_list sd_list_json_paths(const sd_json_survey *survey, size_t count);

#endif
