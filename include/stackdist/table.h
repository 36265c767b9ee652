/* Building a table, and writing it as aligned text, CSV or JSON. This is outside the main tier of
 * the API: a run (run.h) builds and writes its own tables.
 *
 * Building one cannot fail: a table that ran out of memory says so when it is written. Text is
 * copied. It may hold any bytes, and stays text in every style. Numbers ignore the locale.
 */
#ifndef STACKDIST_TABLE_H
#define STACKDIST_TABLE_H

#include <stdio.h>

#include "stackdist/result.h"

#ifdef __cplusplus
extern "C" {
#endif

/* UINT64_MAX, a real that is not finite, and NULL text each make an empty value. */
STACKDIST_API stackdist_value stackdist_count(uint64_t count);
STACKDIST_API stackdist_value stackdist_real(double real, int decimals);
STACKDIST_API stackdist_value stackdist_text(const char *text);

typedef enum stackdist_style {
    STACKDIST_STYLE_TEXT = 0,
    STACKDIST_STYLE_CSV = 1,
    STACKDIST_STYLE_JSON = 2,
    STACKDIST_STYLE_LIST = 3 /* text with a line for each value, for few rows of many columns */
} stackdist_style;

typedef struct stackdist_table stackdist_table;

STACKDIST_API stackdist_status stackdist_table_create(stackdist_table **table,
                                                      stackdist_error *error);

/* Sets the next cell of the current row. The first row names the columns, and every other row
 * must give the same names in the same order. */
STACKDIST_API void stackdist_table_put(stackdist_table *table, const char *column,
                                       stackdist_value value);
STACKDIST_API void stackdist_table_end_row(stackdist_table *table);

/* Drops the rows and keeps the columns: the way to make a table with a header and no rows. */
STACKDIST_API void stackdist_table_clear_rows(stackdist_table *table);

/* A fact about the whole table. Only JSON shows it. */
STACKDIST_API void stackdist_table_fact(stackdist_table *table, const char *name,
                                        stackdist_value value);

/* In JSON a table is an object of its facts and its "rows", and several are an array of those.
 * In CSV several tables share one header, so they must have the same columns. The caller checks
 * `file` for errors when closing it. */
STACKDIST_API stackdist_status stackdist_tables_write(stackdist_table *const *tables, size_t count,
                                                      stackdist_style style, FILE *file,
                                                      stackdist_error *error);

STACKDIST_API void stackdist_table_destroy(stackdist_table *table);

#ifdef __cplusplus
}
#endif
#endif
