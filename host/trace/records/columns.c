#include "trace/records/columns.h"

#include <stdlib.h>

#include "base/memory.h"

stackdist_status sd_columns_grow(sd_columns *columns, sd_column_set set, size_t capacity,
                                 stackdist_error *error) {
#define GROW(type, field, column)                                                                  \
    if (set.column)                                                                                \
        SD_TRY(sd_grow_array(&columns->column, &(size_t){0}, capacity, sizeof(type), error));
    SD_COLUMNS(GROW)
    columns->capacity = capacity;
    return STACKDIST_OK;
}

void sd_columns_keep(sd_columns *columns, size_t first, size_t count, const uint8_t *flags,
                     size_t *kept) {
    const sd_columns own = *columns;
    size_t end = *kept;
#define KEEP(type, field, column)                                                                  \
    if (own.column) {                                                                              \
        end = *kept;                                                                               \
        for (size_t i = 0; i < count; end += flags[i++])                                           \
            own.column[end] = own.column[first + i];                                               \
    }
    SD_PARSED_COLUMNS(KEEP)
    *kept = end;
}

void sd_columns_release(sd_columns *columns) {
#define RELEASE(type, field, column) free(columns->column);
    SD_COLUMNS(RELEASE)
    *columns = (sd_columns){0};
}
