/* Which column of a table holds what. Every format that is a table is a layout. */
#ifndef SD_TRACE_TABLE_LAYOUT_H
#define SD_TRACE_TABLE_LAYOUT_H

#include "trace/table/fields.h"

enum { SD_MAX_KEY_PARTS = 8, SD_MAX_VOLUME_PARTS = 4, SD_MAX_OPERATION_VALUES = 32 };

typedef enum sd_role {
    SD_KEY, /* and its further parts */
    SD_SIZE = SD_KEY + SD_MAX_KEY_PARTS,
    SD_KEY_SIZE, /* is added to the size */
    SD_OPERATION,
    SD_PROCESSOR,
    SD_ADDRESS,
    SD_LENGTH,
    SD_REPEATS,
    SD_TIME,
    SD_TTL,
    SD_GROUP,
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
    bool hex_keys_are_strings; /* so 0x10 is not 16 */
    uint64_t address_unit;     /* 0 is 1 */
    uint64_t length_unit;
    unsigned address_base; /* 0 is 10 */
    unsigned length_base;
    uint64_t word_size; /* in place of a length: every record is an aligned word of this size */
    char separator;
    bool only_listed_operations;
    bool knows_expire; /* elsewhere, that and "touch" may mean something else */
    sd_operation_value operation_values[SD_MAX_OPERATION_VALUES];
} sd_layout;

/* The state of a table format. */
typedef struct sd_table {
    sd_layout layout;
    char header[512]; /* its start, since joined files repeat it */
    size_t header_length;
    /* A bit for each of the first 64 columns in which most of the first rows have a number. */
    uint64_t numeric_columns;
    bool trusts_quotes; /* because the user has named them */
    sd_fields fields;   /* of the row that `start` is looking at */
} sd_table;

static inline bool sd_is_header(const sd_table *table, sd_span line) {
    return sd_length(line) == table->header_length &&
           memcmp(line.at, table->header, SD_MIN(table->header_length, sizeof table->header)) == 0;
}

stackdist_status sd_parse_row(sd_parser *parser, sd_span line, stackdist_error *error);
stackdist_status sd_parse_rows(sd_parser *parser, size_t *count, stackdist_error *error);

sd_comment_verdict sd_judge_commented_row(sd_parser *parser, sd_span line);

/* The operation of the row in the parser's scratch, which may be bad. 0 unless the user chooses the
 * columns, and the row has one that is known. */
uint8_t sd_operation_of_bad_row(const sd_parser *parser);

/* Emits the record that the fields in the parser's scratch stand for, by the layout. */
stackdist_status sd_emit_fields(sd_parser *parser, stackdist_error *error);

/* For a bad row in the parser's scratch. If its operation is one that is left out, it needs no
 * other field, and is emitted after all. Otherwise this returns `status`. */
stackdist_status sd_excuse_unused_row(sd_parser *parser, stackdist_status status,
                                      stackdist_error *error);

/* A parser's scratch. */
typedef struct sd_row_scratch {
    sd_memo recent_operations;
    sd_fields fields;
} sd_row_scratch;

/* Parts of an sd_format: for one with a layout; for lines whose usual form has one; and for a
 * table. */
#define SD_TABLE_STATE                                                                             \
    .framing = &sd_line_framing, .state_size = sizeof(sd_table),                                   \
    .scratch_size = sizeof(sd_row_scratch)
#define SD_TABLE_FAST_PATH SD_TABLE_STATE, .parse_lines = sd_parse_rows
#define SD_TABLE_FORMAT                                                                            \
    SD_TABLE_FAST_PATH, .parse_line = sd_parse_row, .judge_comment = sd_judge_commented_row,       \
                        .is_table = true

/* clang-format off */
#define SD_LOADS_AND_STORES \
    {"r", STACKDIST_READ}, {"l", STACKDIST_READ}, {"w", STACKDIST_WRITE}, {"s", STACKDIST_WRITE}
/* clang-format on */

static inline const sd_layout *sd_layout_of(const sd_parser *parser) {
    return &((const sd_table *)parser->dialect->state)->layout;
}

static inline sd_fields *sd_fields_of(const sd_parser *parser) {
    return &((sd_row_scratch *)parser->scratch)->fields;
}

/* For a format with a parse_line of its own: gives the fast path the layout of its usual lines,
 * which are words between blanks. Returns the reader's copy. */
sd_layout *sd_start_words(sd_reader *reader, const sd_layout *layout);

/* Starts a table with fixed columns and no header, finding its separator unless it has one. */
void sd_start_fixed_table(sd_reader *reader, const sd_layout *layout);

/* Sets the table's numeric_columns from these rows. It overwrites the table's fields. */
void sd_find_numeric_columns(const sd_reader *reader, sd_sample rows);

/* Whether some row in view passes the test, which is given its fields. */
bool sd_some_row(const sd_reader *reader, bool (*test)(const sd_span *fields));

sd_excerpt sd_separator_name(char separator);

/* The end of a message about columns, such as ", with commas as the separator"; empty if the table
 * has no separator. */
sd_excerpt sd_assumed_separator(const sd_layout *layout);

/* Takes the time and the TTL out of the layout unless they are needed, and tells the dialect if
 * the layout lacks them. */
void sd_settle_time_columns(sd_reader *reader);

/* Sets the dialect's traits and syntax from its layout. */
void sd_adopt_layout(sd_reader *reader);

/* The meaning of an operation's name or value; 0 if it has none. It may have SD_KEEPS_TTL. */
uint8_t sd_look_up_operation(const sd_layout *layout, sd_span name);

/* The same, with that mark only if the layout has TTLs. */
static inline uint8_t sd_operation_named(const sd_layout *layout, sd_span name) {
    return sd_look_up_operation(layout, name) & (layout->column[SD_TTL] ? 0xff : SD_KEEPS_TTL - 1);
}

/* The same, for a field of the parser's text. */
SD_INLINE uint8_t sd_operation_in_row(const sd_layout *layout, sd_row_scratch *scratch,
                                      sd_span name) {
    sd_memo *recent = &scratch->recent_operations;
    sd_question question = sd_question_of(name, 0);
    uint32_t operation = 0;
    if (SD_UNLIKELY(!sd_recall(recent, question, &operation))) {
        operation = sd_operation_named(layout, name);
        sd_remember(recent, question, operation);
    }
    return (uint8_t)operation;
}

/* What an operation is not, where the user chooses the columns. */
#define SD_UNKNOWN_OPERATION_ADVICE                                                                \
    "one that is known; say what it means with --op-values, or give --op-column none"

/* As sd_emit_range, in the layout's units. */
SD_INLINE stackdist_status sd_emit_in_units(sd_parser *parser, sd_record record, uint64_t address,
                                            uint64_t length, stackdist_error *error) {
    const sd_layout *layout = sd_layout_of(parser);
    SD_TRY(sd_in_bytes(&address, SD_MAX(layout->address_unit, 1), "address", error));
    SD_TRY(sd_in_bytes(&length, SD_MAX(layout->length_unit, 1), "length", error));
    return sd_emit_range(parser, record, address, length, error);
}

/* Finds the separator, the header and the columns that `options` name, and consumes the header. */
stackdist_status sd_start_named_table(sd_reader *reader, const stackdist_trace_options *options,
                                      stackdist_error *error);

/* The column, from 1, with one of these names (separated by blanks) in the header just read. */
size_t sd_column_named(const sd_table *table, const char *names);

#endif
