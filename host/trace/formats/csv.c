/* Any table, with the columns that the user names. */
#include "trace/formats/formats.h"
#include "trace/table/layout.h"

static stackdist_status read_operation_values(const char *text, sd_layout *layout,
                                              stackdist_error *error) {
    const sd_layout no_values = {0};
    sd_span rest = sd_span_of(text ? text : "");
    for (size_t i = 0; rest.at < rest.end; i++) {
        sd_span meaning = sd_take_until(&rest, ',');
        sd_span value = sd_take_until(&meaning, '=');
        meaning = sd_trim(meaning);
        uint8_t operation =
            sd_equals(meaning, "ignore") ? SD_IGNORED : sd_operation_named(&no_values, meaning);
        if (!operation || i == SD_MAX_OPERATION_VALUES ||
            sd_length(value) >= sizeof layout->operation_values->text)
            return SD_FAIL(
                error, STACKDIST_ERROR_USAGE,
                "--op-values is up to %d of VALUE=read, write, fetch, delete or ignore, such as "
                "0=read,1=write",
                SD_MAX_OPERATION_VALUES);
        memcpy(layout->operation_values[i].text, value.at, sd_length(value));
        layout->operation_values[i].operation = operation;
    }
    return STACKDIST_OK;
}

static stackdist_status check_options(const stackdist_trace_options *options,
                                      stackdist_error *error) {
    if (options->address_column &&
        (options->key_column || options->size_column || options->count_column))
        return SD_FAIL(error, STACKDIST_ERROR_USAGE,
                       "--address-column cannot be combined with --key-column, --size-column or "
                       "--count-column; a request's size is its --length-column");
    if (!options->address_column &&
        (options->length_column || options->address_unit || options->address_base))
        return SD_FAIL(
            error, STACKDIST_ERROR_USAGE,
            "--length-column, --address-unit and --address-base need an --address-column");
    if (options->length_unit && !options->length_column)
        return SD_FAIL(error, STACKDIST_ERROR_USAGE, "--length-unit needs a --length-column");
    return STACKDIST_OK;
}

static stackdist_status start(sd_reader *reader, stackdist_error *error) {
    const stackdist_trace_options *options = reader->options;
    sd_layout *layout = &((sd_table *)reader->state)->layout;
    SD_TRY(check_options(options, error));
    SD_TRY(read_operation_values(options->operation_values, layout, error));
    SD_TRY(sd_start_named_table(reader, options, error));
    if (options->operation_values && !layout->column[SD_OPERATION])
        return SD_FAIL(error, STACKDIST_ERROR_USAGE, "--op-values needs an --op-column");
    layout->address_unit = options->address_unit;
    layout->length_unit = options->length_unit;
    layout->address_base = (unsigned)options->address_base;
    sd_adopt_layout(reader);
    /* A size that nobody asked for should not stop a run by being malformed. */
    if (!options->size_column && !(options->fields & STACKDIST_FIELD_SIZES))
        layout->column[SD_SIZE] = 0;
    return STACKDIST_OK;
}

const sd_format sd_csv_format = {
    .name = "csv",
    .file_name_part = ".csv",
    .has_chosen_columns = true,
    .start = start,
    SD_TABLE_FORMAT,
};
