/* Tables as JSON. Jansson spells the strings. The rest is streamed: a curve may have millions of
 * rows, and Jansson's integers stop at 2^63. */
#include <jansson.h>
#include <stdlib.h>

#include "base/memory.h"
#include "report/spelling.h"
#include "report/table.h"

static stackdist_status write_string(const char *text, FILE *file, stackdist_error *error) {
    json_t *string = json_string(text);
    if (!string)
        return SD_FAIL(error, STACKDIST_ERROR_MEMORY, "out of memory while writing JSON");
    /* A write error stays on the file, for the caller to find. */
    int result = json_dumpf(string, file, JSON_ENCODE_ANY);
    json_decref(string);
    if (result != 0 && !ferror(file))
        return SD_FAIL(error, STACKDIST_ERROR_MEMORY, "out of memory while writing JSON");
    return STACKDIST_OK;
}

static stackdist_status write_member(const char *name, stackdist_value value, FILE *file,
                                     stackdist_error *error) {
    char number[SD_NUMBER_TEXT];
    SD_TRY(write_string(name, file, error));
    fputs(": ", file);
    if (value.kind == STACKDIST_VALUE_TEXT)
        return write_string(value.as.text, file, error);
    fputs(value.kind == STACKDIST_VALUE_NONE ? "null" : sd_spell_number(value, false, number),
          file);
    return STACKDIST_OK;
}

static stackdist_status write_table(const stackdist_table *table, FILE *file,
                                    stackdist_error *error) {
    fputs("{\n  ", file);
    for (size_t i = 0; i < table->fact_count; i++) {
        SD_TRY(write_member(table->facts[i].name, table->facts[i].value, file, error));
        fputs(",\n  ", file);
    }
    fputs("\"rows\": [", file);
    for (size_t row = 0; row < table->row_count; row++) {
        fputs(row > 0 ? ",\n    {" : "\n    {", file);
        for (size_t column = 0; column < table->column_count; column++) {
            fputs(column > 0 ? ", " : "", file);
            SD_TRY(write_member(table->columns[column], sd_table_row(table, row)[column], file,
                                error));
        }
        putc('}', file);
    }
    fputs("\n  ]\n}", file);
    return STACKDIST_OK;
}

stackdist_status sd_write_json(stackdist_table *const *tables, size_t count, FILE *file,
                               stackdist_error *error) {
    fputs(count == 1 ? "" : "[", file);
    for (size_t i = 0; i < count; i++) {
        fputs(i > 0 ? ",\n" : "", file);
        SD_TRY(write_table(tables[i], file, error));
    }
    fputs(count == 1 ? "\n" : "]\n", file);
    return STACKDIST_OK;
}
