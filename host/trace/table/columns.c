/* Giving a table's columns their roles, from the options and from its header. */
#include "trace/table/header.h"

static const struct {
    const char *option;
    const char *usual_names; /* taken without being asked for */
} roles[SD_VOLUME + 1] = {
    [SD_KEY] = {"--key-column", NULL},
    [SD_SIZE] = {"--size-column", "size obj_size object_size"},
    [SD_OPERATION] = {"--op-column", "op operation"},
    [SD_PROCESSOR] = {"--cpu-column", "cpu"},
    [SD_ADDRESS] = {"--address-column", NULL},
    [SD_LENGTH] = {"--length-column", NULL},
    [SD_REPEATS] = {"--count-column", "op_count"},
    [SD_VOLUME] = {"--volume-column", NULL},
};

static const char *option_for(size_t role) {
    return roles[SD_MIN(role, SD_VOLUME)].option;
}

static stackdist_status gather_wishes(sd_first_rows *at, const stackdist_trace_options *options,
                                      stackdist_error *error) {
    const char *const given[SD_VOLUME] = {
        [SD_KEY] = options->key_column,
        [SD_SIZE] = options->size_column,
        [SD_OPERATION] = options->operation_column,
        [SD_PROCESSOR] = options->processor_column,
        [SD_ADDRESS] = options->address_column,
        [SD_LENGTH] = options->length_column,
        [SD_REPEATS] = options->count_column,
    };
    for (size_t role = 0; role < SD_VOLUME; role++)
        if (given[role])
            at->wanted[role] = sd_trim(sd_span_of(given[role]));
    sd_span volumes = sd_span_of(options->volume_columns ? options->volume_columns : "");
    for (size_t role = SD_VOLUME; role < SD_ROLE_COUNT && volumes.at < volumes.end; role++)
        at->wanted[role] = sd_take_until(&volumes, ',');
    if (volumes.at < volumes.end)
        return SD_FAIL(error, STACKDIST_ERROR_USAGE, "--volume-column takes at most %d columns",
                       SD_MAX_VOLUME_PARTS);
    return STACKDIST_OK;
}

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

static stackdist_status place_wanted(const sd_first_rows *at, size_t role, stackdist_error *error) {
    size_t *column = &at->table->layout.column[role];
    sd_span wanted = at->wanted[role];
    uint64_t number = 0;
    if (sd_is_by_name(wanted)) {
        *column = sd_find_column(&at->table->fields, wanted);
        if (*column == SIZE_MAX)
            return SD_FAIL(error, STACKDIST_ERROR_INPUT,
                           "several columns are called '%s'; give %s a number",
                           sd_excerpt_of(wanted).text, option_for(role));
    } else if (sd_parse_decimal(wanted, &number)) {
        if (number == 0 || number > at->field_count)
            return SD_FAIL(error, STACKDIST_ERROR_USAGE, "%s is %s, and the columns are 1 to %zu",
                           option_for(role), sd_excerpt_of(wanted).text, at->field_count);
        *column = number;
    }
    return STACKDIST_OK;
}

/* Takes the columns whose name and values leave no doubt, and tells the user. */
static void place_usual(const sd_first_rows *at, const stackdist_trace_options *options) {
    size_t *column = at->table->layout.column;
    if (!at->wanted[SD_KEY].at && !column[SD_ADDRESS]) {
        column[SD_KEY] = sd_key_column_of(&at->table->fields);
        sd_reader_remark(at->reader, ", --key-column %zu", column[SD_KEY]);
    }
    for (size_t role = 0; role < SD_VOLUME; role++) {
        bool for_objects = role == SD_SIZE || role == SD_REPEATS;
        if (at->wanted[role].at || !roles[role].usual_names ||
            (for_objects && column[SD_ADDRESS]) || (role == SD_SIZE && options->block_size))
            continue;
        size_t found = sd_column_named(at->table, roles[role].usual_names);
        if (found && found != column[SD_KEY] &&
            sd_most_rows(at, found, role == SD_OPERATION ? sd_is_operation : sd_is_number)) {
            column[role] = found;
            sd_reader_remark(at->reader, ", %s %zu", option_for(role), found);
        }
    }
}

/* Leaving out a length or a volume gives a wrong curve, and so would guessing its unit or meaning.
 */
static stackdist_status ask_about_unused(const sd_first_rows *at, stackdist_error *error) {
    bool addresses = at->table->layout.column[SD_ADDRESS] != 0;
    size_t length = addresses && !at->wanted[SD_LENGTH].at
                        ? sd_column_named(at->table, "size length len bytes")
                        : 0;
    size_t volume = sd_column_named(
        at->table, addresses ? "volume volume_id disk disknumber device device_id asu host hostname"
                             : "volume volume_id");
    if (at->wanted[SD_VOLUME].at || volume == at->table->layout.column[SD_KEY])
        volume = 0;
    if (!length && !volume)
        return STACKDIST_OK;
    const char *option = option_for(length ? SD_LENGTH : SD_VOLUME);
    sd_excerpt name = sd_excerpt_of(at->table->fields.at[(length ? length : volume) - 1]);
    return SD_FAIL(error, STACKDIST_ERROR_INPUT,
                   "the column '%s' would change the result; give %s %s, or %s none", name.text,
                   option, name.text, option);
}

stackdist_status sd_start_named_table(sd_reader *reader, const stackdist_trace_options *options,
                                      stackdist_error *error) {
    sd_first_rows at = {.reader = reader, .table = reader->state};
    sd_layout *layout = &at.table->layout;
    sd_sample sample = sd_sample_of(reader);
    if (!sd_sample_line(&sample, &at.first_row) && reader->input.exhausted)
        return SD_FAIL(error, STACKDIST_ERROR_INPUT, "the trace has no references");
    bool has_header = false;
    SD_TRY(gather_wishes(&at, options, error));
    SD_TRY(choose_separator(&at, options->separator, error));
    SD_TRY(sd_find_header(&at, options->header, &has_header, error));
    for (size_t role = 0; role < SD_ROLE_COUNT; role++)
        if (at.wanted[role].at)
            SD_TRY(place_wanted(&at, role, error));
    if (has_header) {
        place_usual(&at, options);
        SD_TRY(ask_about_unused(&at, error));
    }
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
