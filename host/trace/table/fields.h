/* Cutting a row of a table into fields, and finding what separates them. */
#ifndef SD_TRACE_TABLE_FIELDS_H
#define SD_TRACE_TABLE_FIELDS_H

#include "trace/records/sample.h"

enum { SD_MAX_FIELDS = 1024 };

typedef struct sd_fields {
    size_t count;
    size_t filled; /* up to the last one that is not empty */
    /* Trimmed, and without their quotes; but a doubled quote inside is still double. */
    sd_span at[SD_MAX_FIELDS];
    bool has_doubled_quote[SD_MAX_FIELDS];
    const char *end; /* of the row */
} sd_fields;

typedef enum sd_split_result {
    SD_SPLIT,
    SD_OPEN_QUOTE,
    SD_TEXT_AFTER_QUOTE,
    SD_TOO_MANY_FIELDS
} sd_split_result;

/* That of the reader's text, if it is a table with this separator. */
sd_syntax sd_table_syntax(const sd_reader *reader, char separator);

/* The row ends with `text`, or at the first line end outside quotes. */
sd_split_result sd_split(sd_span text, sd_syntax syntax, sd_fields *fields);

/* The same, faster, for one line of padded text. */
sd_split_result sd_split_line(const sd_scanner *scanner, sd_span line, sd_syntax syntax,
                              sd_fields *fields);

/* The separator of the lines in view, and how many fields most of them have. `rival` is another
 * separator that fits as well, or 0. With none that fits, the count is 1. A count past the limit is
 * SD_MAX_FIELDS + 1. */
typedef struct sd_table_shape {
    char separator;
    char rival;
    size_t field_count;
} sd_table_shape;

/* Tries only `separator`, unless that is 0. */
sd_table_shape sd_sample_shape(const sd_reader *reader, char separator, sd_fields *scratch);

bool sd_sample_is_table(const sd_reader *reader);

/* Header names that mean a column of keys; and those, or one of addresses or blocks. */
bool sd_is_key_name(sd_span name);
bool sd_is_column_name(sd_span name);

#endif
