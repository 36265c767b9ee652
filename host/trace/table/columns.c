#include "trace/table/columns.h"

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

static sd_table *table_of(const sd_column_choice *choice) {
    return choice->reader->state;
}

stackdist_status sd_gather_wishes(const stackdist_trace_options *options, sd_span *wanted,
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
            wanted[role] = sd_trim(sd_span_of(given[role]));
    sd_span volumes = sd_span_of(options->volume_columns ? options->volume_columns : "");
    for (size_t role = SD_VOLUME; role < SD_ROLE_COUNT && volumes.at < volumes.end; role++)
        wanted[role] = sd_take_until(&volumes, ',');
    if (volumes.at < volumes.end)
        return SD_FAIL(error, STACKDIST_ERROR_USAGE, "--volume-column takes at most %d columns",
                       SD_MAX_VOLUME_PARTS);
    return STACKDIST_OK;
}

static stackdist_status place_wanted(const sd_column_choice *choice, size_t role,
                                     stackdist_error *error) {
    size_t *column = &table_of(choice)->layout.column[role];
    sd_span wanted = choice->wanted[role];
    uint64_t number = 0;
    if (sd_is_by_name(wanted)) {
        *column = sd_find_column(&table_of(choice)->fields, wanted);
        if (*column == SIZE_MAX)
            return SD_FAIL(error, STACKDIST_ERROR_INPUT,
                           "several columns are called '%s'; give %s a number",
                           sd_excerpt_of(wanted).text, option_for(role));
    } else if (sd_parse_decimal(wanted, &number)) {
        if (number == 0 || number > choice->column_count)
            return SD_FAIL(error, STACKDIST_ERROR_USAGE, "%s is %s, and the columns are 1 to %zu",
                           option_for(role), sd_excerpt_of(wanted).text, choice->column_count);
        *column = number;
    }
    return STACKDIST_OK;
}

/* Takes the columns whose name and values leave no doubt, and tells the user. */
static void place_usual(const sd_column_choice *choice, const stackdist_trace_options *options) {
    size_t *column = table_of(choice)->layout.column;
    if (!choice->wanted[SD_KEY].at && !column[SD_ADDRESS]) {
        column[SD_KEY] = sd_key_column_of(&table_of(choice)->fields);
        sd_reader_remark(choice->reader, ", --key-column %zu", column[SD_KEY]);
    }
    for (size_t role = 0; role < SD_VOLUME; role++) {
        bool for_objects = role == SD_SIZE || role == SD_REPEATS;
        if (choice->wanted[role].at || !roles[role].usual_names ||
            (for_objects && column[SD_ADDRESS]) || (role == SD_SIZE && options->block_size))
            continue;
        size_t found = sd_column_named(table_of(choice), roles[role].usual_names);
        if (found && found != column[SD_KEY] &&
            choice->most_rows(choice, found,
                              role == SD_OPERATION ? sd_is_operation : sd_is_number)) {
            column[role] = found;
            sd_reader_remark(choice->reader, ", %s %zu", option_for(role), found);
        }
    }
}

/* Leaving out a length or a volume gives a wrong curve, and so would guessing its unit or meaning.
 */
static stackdist_status ask_about_unused(const sd_column_choice *choice, stackdist_error *error) {
    bool addresses = table_of(choice)->layout.column[SD_ADDRESS] != 0;
    size_t length = addresses && !choice->wanted[SD_LENGTH].at
                        ? sd_column_named(table_of(choice), "size length len bytes")
                        : 0;
    size_t volume = sd_column_named(
        table_of(choice),
        addresses ? "volume volume_id disk disknumber device device_id asu host hostname"
                  : "volume volume_id");
    if (choice->wanted[SD_VOLUME].at || volume == table_of(choice)->layout.column[SD_KEY])
        volume = 0;
    if (!length && !volume)
        return STACKDIST_OK;
    const char *option = option_for(length ? SD_LENGTH : SD_VOLUME);
    sd_excerpt name = sd_excerpt_of(table_of(choice)->fields.at[(length ? length : volume) - 1]);
    return SD_FAIL(error, STACKDIST_ERROR_INPUT,
                   "the column '%s' would change the result; give %s %s, or %s none", name.text,
                   option, name.text, option);
}

stackdist_status sd_place_columns(const sd_column_choice *choice,
                                  const stackdist_trace_options *options, stackdist_error *error) {
    for (size_t role = 0; role < SD_ROLE_COUNT; role++)
        if (choice->wanted[role].at)
            SD_TRY(place_wanted(choice, role, error));
    if (!choice->has_names)
        return STACKDIST_OK;
    place_usual(choice, options);
    return ask_about_unused(choice, error);
}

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

stackdist_status sd_start_chosen_columns(sd_reader *reader, sd_column_finder *find_columns,
                                         stackdist_error *error) {
    const stackdist_trace_options *options = reader->options;
    sd_layout *layout = &((sd_table *)reader->state)->layout;
    SD_TRY(check_options(options, error));
    SD_TRY(read_operation_values(options->operation_values, layout, error));
    SD_TRY(find_columns(reader, options, error));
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
