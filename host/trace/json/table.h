/* JSON Lines as a table. Each path that is used is a column, so a value means what the same text
 * does in a CSV file. */
#ifndef SD_TRACE_JSON_TABLE_H
#define SD_TRACE_JSON_TABLE_H

#include "trace/json/shapes.h"

/* The format's state. The masks have a bit for each field. */
typedef struct sd_json_table {
    sd_table table;
    sd_json_paths paths;
    uint32_t needed;   /* a line without one of these is left out */
    uint32_t sizes;    /* one that is missing is unknown */
    uint32_t optional; /* a TTL or a group; one that is missing is empty */
    uint32_t as_text;  /* a number with a fraction means what its text does */
    uint32_t keys;     /* the parts of the key */
    uint32_t sole_key; /* the key, if it has one part */
} sd_json_table;

/* A parser's scratch. */
typedef struct sd_json_scratch {
    sd_row_scratch row;
    sd_json_shapes shapes;
    sd_line_index rows;
    uint16_t line_of_row[SD_INDEX_BYTES];
    char decoded[SD_TEXT_PADDING + SD_MAX_LINE + SD_TEXT_PADDING];
} sd_json_scratch;

/* In an index, a field ends where the next starts. So the text before and after each value is a
 * column too, which nothing reads. */
static inline size_t sd_json_column(size_t field) {
    return 2 * field + 2;
}

static inline size_t sd_json_field(size_t column) {
    return column / 2 - 1;
}

static inline size_t sd_json_row_width(const sd_json_table *json) {
    return 2 * json->paths.count + 1;
}

static inline const sd_json_table *sd_json_table_of(const sd_parser *parser) {
    return parser->dialect->state;
}

/* The parts of the sd_format. */
stackdist_status sd_start_json_table(sd_reader *reader, stackdist_error *error);
stackdist_status sd_parse_json_line(sd_parser *parser, sd_span line, stackdist_error *error);
stackdist_status sd_parse_json_lines(sd_parser *parser, size_t *count, stackdist_error *error);

#endif
