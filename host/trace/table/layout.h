/* Which column of a table holds what. Every format that is a table is a layout. */
#ifndef SD_TRACE_TABLE_LAYOUT_H
#define SD_TRACE_TABLE_LAYOUT_H

#include "trace/table/fields.h"

enum { SD_MAX_VOLUME_PARTS = 4, SD_MAX_OPERATION_VALUES = 32 };

typedef enum sd_role {
    SD_KEY,
    SD_SIZE,
    SD_KEY_SIZE, /* is added to the size */
    SD_OPERATION,
    SD_PROCESSOR,
    SD_ADDRESS,
    SD_LENGTH,
    SD_REPEATS,
    SD_VOLUME, /* and its further parts */
    SD_ROLE_COUNT = SD_VOLUME + SD_MAX_VOLUME_PARTS
} sd_role;

typedef struct sd_operation_value {
    char text[32];
    uint8_t operation;
} sd_operation_value;

typedef struct sd_layout {
    size_t column[SD_ROLE_COUNT]; /* from 1; 0 for none */
    size_t least_fields;
    size_t most_fields;          /* 0 for any number */
    bool key_takes_extra_fields; /* it may hold the separator without quotes */
    bool keys_are_strings;
    uint64_t address_unit; /* 0 is 1 */
    uint64_t length_unit;
    unsigned address_base; /* 0 is 10 */
    char separator;
    sd_operation_value operation_values[SD_MAX_OPERATION_VALUES];
} sd_layout;

/* The state of a table format. */
typedef struct sd_table {
    sd_layout layout;
    sd_fields fields;
    sd_memo recent_operations;
    char header[512]; /* joined files repeat it */
    size_t header_length;
} sd_table;

/* Starts a table with fixed columns and no header, finding its separator unless it has one. */
void sd_start_fixed_table(sd_reader *reader, const sd_layout *layout);

/* Whether some row in view passes the test, which is given its fields. */
bool sd_some_row(const sd_reader *reader, bool (*test)(const sd_span *fields));

/* Sets the reader's traits from its layout. */
void sd_adopt_layout(sd_reader *reader);

stackdist_status sd_parse_row(sd_reader *reader, sd_span line, stackdist_error *error);

/* The meaning of an operation's name or value; 0 if it has none. */
uint8_t sd_operation_named(const sd_layout *layout, sd_span name);

/* Finds the separator, the header and the columns that `options` name, and consumes the header. */
stackdist_status sd_start_named_table(sd_reader *reader, const stackdist_trace_options *options,
                                      stackdist_error *error);

/* The column, from 1, with one of these names (separated by blanks) in the header just read. */
size_t sd_column_named(const sd_table *table, const char *names);

#endif
