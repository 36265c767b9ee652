/* A table's first rows, looked at before any is read. */
#ifndef SD_TRACE_TABLE_FIRST_ROWS_H
#define SD_TRACE_TABLE_FIRST_ROWS_H

#include "trace/table/layout.h"

enum { SD_ROWS_TO_JUDGE = 100 };

typedef struct sd_first_rows {
    sd_reader *reader;
    sd_table *table;
    sd_span wanted[SD_ROLE_COUNT]; /* as the user gave each column; `at` is NULL if not given */
    size_t field_count;
    bool is_headed; /* the user has said so */
    sd_span first_row;
    sd_sample after_first_row;
    size_t unnamed_column; /* from 1: one that the header has no name for; or 0 */
} sd_first_rows;

/* Whether a wanted column is a name: not a number, and not "none". */
bool sd_is_by_name(sd_span wanted);

/* Splits the sample's next line that has any field, into the table's fields. */
bool sd_sample_row(const sd_first_rows *at, sd_sample *sample, sd_span *row);
void sd_split_first_row(const sd_first_rows *at);

/* From 1; 0 if there is none, and SIZE_MAX if there are several. */
size_t sd_find_column(const sd_fields *header, sd_span name);

/* From 1; 0 unless just one column has a key's name. */
size_t sd_key_column_of(const sd_fields *header);

typedef bool sd_field_test(const sd_layout *layout, sd_span field);

/* Whether there are rows after the first, and most pass the test in this column. */
bool sd_most_rows(const sd_first_rows *at, size_t column, sd_field_test *test);

/* Splits the next of the rows under the first into the table's fields. `sample` starts as
 * after_first_row. Call sd_split_first_row afterwards. */
bool sd_next_row_to_judge(const sd_first_rows *at, sd_sample *sample);

bool sd_is_number(const sd_layout *layout, sd_span field);
bool sd_is_operation(const sd_layout *layout, sd_span field);

#endif
