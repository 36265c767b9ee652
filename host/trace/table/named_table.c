/* Starting a table in a file, whose columns are chosen by name or by number. */
#include "trace/table/columns.h"
#include "trace/table/header.h"

static stackdist_status choose_separator(sd_first_rows *at, const char *named,
                                         stackdist_error *error) {
    char separator = 0;
    if (named && sd_is_one_of(sd_span_of(named), "tab \\t"))
        separator = '\t';
    else if (named && sd_is_one_of(sd_span_of(named), "blank blanks space"))
        separator = SD_BLANKS;
    else if (named && (strlen(named) != 1 || strchr("\"\r\n", *named)))
        return SD_FAIL(error, STACKDIST_ERROR_USAGE, "--separator is one character, tab or blank");
    else if (named)
        separator = *named;
    sd_table_shape shape = sd_sample_shape(at->reader, separator, &at->table->fields);
    if (shape.rival)
        return SD_FAIL(error, STACKDIST_ERROR_INPUT,
                       "both '%c' and '%c' could separate the fields; give the --separator",
                       shape.separator, shape.rival);
    at->table->layout.separator = shape.separator;
    at->field_count = shape.field_count;
    return STACKDIST_OK;
}

static bool most_rows(const sd_column_choice *choice, size_t column, sd_field_test *test) {
    return sd_most_rows(choice->context, column, test);
}

stackdist_status sd_start_named_table(sd_reader *reader, const stackdist_trace_options *options,
                                      stackdist_error *error) {
    sd_first_rows at = {.reader = reader, .table = reader->state};
    sd_layout *layout = &at.table->layout;
    sd_sample sample = sd_sample_of(reader);
    if (!sd_sample_line(&sample, &at.first_row) && reader->input.exhausted)
        return SD_FAIL(error, STACKDIST_ERROR_INPUT, "the trace has no references");
    bool has_header = false;
    SD_TRY(sd_gather_wishes(options, at.wanted, error));
    SD_TRY(choose_separator(&at, options->separator, error));
    SD_TRY(sd_find_header(&at, options->header, &has_header, error));
    const sd_column_choice choice = {reader, at.wanted, at.field_count, has_header, most_rows, &at};
    SD_TRY(sd_place_columns(&choice, options, error));
    if (!layout->column[SD_KEY] && !layout->column[SD_ADDRESS])
        return sd_fail_without_names(&at, error);

    /* Between blanks, free text makes the count vary. Elsewhere a wrong count is a cut row, or a
     * separator in a key. */
    layout->most_fields = layout->separator == SD_BLANKS ? 0 : at.field_count;
    layout->least_fields = layout->most_fields;
    for (size_t role = 0; role < SD_ROLE_COUNT; role++)
        layout->least_fields = SD_MAX(layout->least_fields, layout->column[role]);
    sd_consume_heading(&at, has_header);
    return STACKDIST_OK;
}
