/* A table's contents, for its writers. */
#ifndef SD_REPORT_TABLE_H
#define SD_REPORT_TABLE_H

#include "base/error.h"
#include "stackdist/table.h"

typedef struct sd_fact {
    const char *name;
    stackdist_value value;
} sd_fact;

struct stackdist_table {
    const char **columns;
    size_t column_count;
    size_t column_capacity;
    bool columns_fixed;
    stackdist_value *cells;
    size_t cell_count;
    size_t cell_capacity;
    size_t row_count;
    sd_fact *facts;
    size_t fact_count;
    size_t fact_capacity;
    char **texts; /* every string that the above point to */
    size_t text_count;
    size_t text_capacity;
    stackdist_error failure;
};

static inline const stackdist_value *sd_table_row(const stackdist_table *table, size_t row) {
    return table->cells + row * table->column_count;
}

/* The caller holds the file's lock. */
stackdist_status sd_write_text(stackdist_table *const *tables, size_t count, FILE *file,
                               stackdist_error *error);
void sd_write_list(stackdist_table *const *tables, size_t count, FILE *file);
stackdist_status sd_write_csv(stackdist_table *const *tables, size_t count, FILE *file,
                              stackdist_error *error);
stackdist_status sd_write_json(stackdist_table *const *tables, size_t count, FILE *file,
                               stackdist_error *error);

#endif
