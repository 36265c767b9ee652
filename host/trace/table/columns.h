/* Giving a table's columns their roles, from the options and from their names. A table in a file
 * and one in memory differ only in how their names and first rows are found. */
#ifndef SD_TRACE_TABLE_COLUMNS_H
#define SD_TRACE_TABLE_COLUMNS_H

#include "trace/table/first_rows.h"

/* Sets wanted[role] to the column as the user gave it, for the roles that were given one. */
stackdist_status sd_gather_wishes(const stackdist_trace_options *options, sd_span *wanted,
                                  stackdist_error *error);

/* Takes the wish for a key as a list of columns. One name may have a comma too, so call this only
 * if no column has that name. */
stackdist_status sd_split_key_wish(sd_span *wanted, stackdist_error *error);

/* Whether any column will be found by its name in the header, which is in the table's fields. */
bool sd_needs_names(const sd_span *wanted, const sd_reader *reader);

typedef struct sd_column_choice sd_column_choice;

struct sd_column_choice {
    sd_reader *reader; /* whose state is an sd_table */
    const sd_span *wanted;
    size_t column_count;
    bool has_names; /* in the table's fields; every wanted name is among them */
    /* Whether most of the first rows pass the test in this column. */
    bool (*most_rows)(const sd_column_choice *choice, size_t column, sd_field_test *test);
    void *context;
};

/* Fills in the layout's columns. It may leave them without a key or an address. */
stackdist_status sd_place_columns(const sd_column_choice *choice,
                                  const stackdist_trace_options *options, stackdist_error *error);

/* The whole `start` of a format whose columns the user chooses, given its way to place them. */
typedef stackdist_status sd_column_finder(sd_reader *reader, const stackdist_trace_options *options,
                                          stackdist_error *error);
stackdist_status sd_start_chosen_columns(sd_reader *reader, sd_column_finder *find_columns,
                                         stackdist_error *error);

#endif
