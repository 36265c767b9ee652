/* Meta's CacheLib key-value traces. The order of the columns differs from file to file. */
#include "trace/formats/formats.h"
#include "trace/table/layout.h"

static stackdist_status start(sd_reader *reader, stackdist_error *error) {
    const stackdist_trace_options columns = {.key_column = "key",
                                             .size_column = "size",
                                             .operation_column = "op",
                                             .processor_column = "none",
                                             .volume_columns = "none",
                                             .time_column = reader->options->time_column,
                                             .ttl_column = reader->options->ttl_column,
                                             .group_by = reader->options->group_by};
    sd_table *table = reader->state;
    sd_layout *layout = &table->layout;
    SD_TRY(sd_start_named_table(reader, &columns, error));
    reader->reading[0] = '\0';
    layout->column[SD_KEY_SIZE] = sd_column_named(table, "key_size");
    layout->column[SD_REPEATS] = sd_column_named(table, "op_count");
    layout->least_fields = SD_MAX(layout->least_fields, table->fields.filled);
    layout->keys_are_strings = true;
    sd_adopt_layout(reader);
    /* Without these, any table with a key, a size and an op would pass. */
    if (reader->dialect.on_trial && !layout->column[SD_KEY_SIZE] && !layout->column[SD_REPEATS])
        return SD_FAIL(error, STACKDIST_ERROR_INPUT, "no column is called key_size or op_count");
    return STACKDIST_OK;
}

const sd_format sd_meta_format = {
    .name = "meta",
    .options = SD_TAKES_NAMED_FIELDS,
    .time_unit = SD_SECOND,
    .ttl_unit = SD_SECOND,
    .start = start,
    SD_TABLE_FORMAT,
};
