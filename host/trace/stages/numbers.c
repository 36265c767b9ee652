/* Keeps the keys as the trace gives them, before strings and volumes change them. */
#include "trace/stages/stages.h"

static sd_schedule schedule(const sd_dialect *dialect, const sd_key_space *keys) {
    (void)keys;
    return dialect->columns.numbers ? SD_WITH_PARSER : SD_NOT_NEEDED;
}

static stackdist_status keep_numbers(sd_workspace *work, sd_chunk *chunk, stackdist_error *error) {
    (void)work;
    (void)error;
    const sd_columns *columns = &chunk->columns;
    memcpy(columns->numbers, columns->keys, columns->count * sizeof *columns->keys);
    return STACKDIST_OK;
}

const sd_column_stage sd_numbers_stage = {"numbers", schedule, keep_numbers};
