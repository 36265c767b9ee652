/* Tables as JSON. Jansson spells the strings. The rest is streamed: a curve may have millions of
 * rows, and Jansson's integers stop at 2^63. */
#include <jansson.h>
#include <stdlib.h>

#include "base/memory.h"
#include "report/spelling.h"
#include "report/table.h"

/* The caller frees `*quoted`. */
static stackdist_status quote(const char *text, char **quoted, stackdist_error *error) {
    json_t *string = json_string(text);
    size_t length = json_dumpb(string, NULL, 0, JSON_ENCODE_ANY);
    *quoted = length > 0 ? sd_allocate(length + 1, 1, NULL) : NULL;
    bool done = *quoted && json_dumpb(string, *quoted, length, JSON_ENCODE_ANY) == length;
    json_decref(string);
    return done ? STACKDIST_OK
                : SD_FAIL(error, STACKDIST_ERROR_MEMORY, "out of memory while writing JSON");
}

static stackdist_status write_value(stackdist_value value, FILE *file, stackdist_error *error) {
    char number[SD_NUMBER_TEXT];
    if (value.kind != STACKDIST_VALUE_TEXT) {
        sd_put(value.kind == STACKDIST_VALUE_NONE ? "null" : sd_spell_number(value, false, number),
               file);
        return STACKDIST_OK;
    }
    char *quoted = NULL;
    stackdist_status status = quote(value.as.text, &quoted, error);
    if (status == STACKDIST_OK)
        sd_put(quoted, file);
    free(quoted);
    return status;
}

/* `names` receives the columns' names, quoted. */
static stackdist_status write_members(const stackdist_table *table, char **names, FILE *file,
                                      stackdist_error *error) {
    for (size_t column = 0; column < table->column_count; column++)
        SD_TRY(quote(table->columns[column], &names[column], error));
    sd_put("{\n  ", file);
    for (size_t i = 0; i < table->fact_count; i++) {
        SD_TRY(write_value(stackdist_text(table->facts[i].name), file, error));
        sd_put(": ", file);
        SD_TRY(write_value(table->facts[i].value, file, error));
        sd_put(",\n  ", file);
    }
    sd_put("\"rows\": [", file);
    for (size_t row = 0; row < table->row_count; row++) {
        sd_put(row > 0 ? ",\n    {" : "\n    {", file);
        for (size_t column = 0; column < table->column_count; column++) {
            sd_put(column > 0 ? ", " : "", file);
            sd_put(names[column], file);
            sd_put(": ", file);
            SD_TRY(write_value(sd_table_row(table, row)[column], file, error));
        }
        sd_put("}", file);
    }
    sd_put("\n  ]\n}", file);
    return STACKDIST_OK;
}

static stackdist_status write_table(const stackdist_table *table, FILE *file,
                                    stackdist_error *error) {
    char **names = NULL;
    SD_TRY(SD_ALLOCATE(names, table->column_count, error));
    stackdist_status status = write_members(table, names, file, error);
    for (size_t column = 0; column < table->column_count; column++)
        free(names[column]);
    free(names);
    return status;
}

stackdist_status sd_write_json(stackdist_table *const *tables, size_t count, FILE *file,
                               stackdist_error *error) {
    sd_put(count == 1 ? "" : "[", file);
    for (size_t i = 0; i < count; i++) {
        sd_put(i > 0 ? ",\n" : "", file);
        SD_TRY(write_table(tables[i], file, error));
    }
    sd_put(count == 1 ? "\n" : "]\n", file);
    return STACKDIST_OK;
}
