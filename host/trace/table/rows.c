/* Turning a table's rows into records. */
#include "base/memory.h"
#include "trace/table/layout.h"

void sd_adopt_layout(sd_reader *reader) {
    const size_t *column = ((sd_table *)reader->state)->layout.column;
    reader->traits |=
        (column[SD_SIZE] ? SD_HAS_OBJECT_SIZES : 0U) | (column[SD_LENGTH] ? SD_HAS_LENGTHS : 0U) |
        (column[SD_OPERATION] ? SD_HAS_OPERATIONS : 0U) |
        (column[SD_PROCESSOR] ? SD_HAS_PROCESSORS : 0U) | (column[SD_VOLUME] ? SD_HAS_VOLUMES : 0U);
    if (column[SD_ADDRESS] && reader->block_size == 0)
        reader->block_size = SD_STORAGE_BLOCK;
}

void sd_start_fixed_table(sd_reader *reader, const sd_layout *layout) {
    sd_table *table = reader->state;
    table->layout = *layout;
    if (!layout->separator)
        table->layout.separator = sd_sample_shape(reader, 0, &table->fields).separator;
    sd_adopt_layout(reader);
}

bool sd_some_row(const sd_reader *reader, bool (*test)(const sd_span *fields)) {
    sd_table *table = reader->state;
    sd_span line;
    for (sd_sample sample = sd_sample_of(reader); sd_sample_line(&sample, &line);)
        if (sd_split(line, table->layout.separator, reader->line_end, &table->fields) == SD_SPLIT &&
            table->fields.count >= table->layout.least_fields && test(table->fields.at))
            return true;
    return false;
}

uint8_t sd_operation_named(const sd_layout *layout, sd_span name) {
    static const struct {
        const char *name;
        uint8_t operation;
    } known[] = {
        {"r", STACKDIST_READ},        {"w", STACKDIST_WRITE},         {"read", STACKDIST_READ},
        {"write", STACKDIST_WRITE},   {"get", STACKDIST_READ},        {"set", STACKDIST_WRITE},
        {"gets", STACKDIST_READ},     {"get_lease", STACKDIST_READ},  {"l", STACKDIST_READ},
        {"load", STACKDIST_READ},     {"head", STACKDIST_READ},       {"s", STACKDIST_WRITE},
        {"store", STACKDIST_WRITE},   {"set_lease", STACKDIST_WRITE}, {"add", STACKDIST_WRITE},
        {"replace", STACKDIST_WRITE}, {"cas", STACKDIST_WRITE},       {"append", STACKDIST_WRITE},
        {"prepend", STACKDIST_WRITE}, {"incr", STACKDIST_WRITE},      {"decr", STACKDIST_WRITE},
        {"put", STACKDIST_WRITE},     {"post", STACKDIST_WRITE},      {"update", STACKDIST_WRITE},
        {"fetch", STACKDIST_FETCH},   {"delete", SD_COMMAND},         {"del", SD_COMMAND},
        {"trim", SD_COMMAND},         {"discard", SD_COMMAND},
    };
    for (size_t i = 0; i < SD_MAX_OPERATION_VALUES && layout->operation_values[i].operation; i++)
        if (sd_equals(name, layout->operation_values[i].text))
            return layout->operation_values[i].operation;
    for (size_t i = 0; name.at < name.end && i < SD_COUNT_OF(known); i++)
        if ((*name.at | ' ') == known[i].name[0] && sd_equals(name, known[i].name))
            return known[i].operation;
    return 0;
}

/* Whether any of these lines but the last has the separators of a whole row, as when two stray
 * quotes meet. */
static bool swallows_a_row(const sd_reader *reader, sd_span lines) {
    const sd_layout *layout = &((const sd_table *)reader->state)->layout;
    size_t fields = 1;
    for (; lines.at < lines.end; lines.at++) {
        if (*lines.at == reader->line_end && fields > 1 && fields >= layout->least_fields)
            return true;
        fields = *lines.at == reader->line_end ? 1 : fields + (*lines.at == layout->separator);
    }
    return false;
}

/* A quoted field may go on over more lines. If it never closes, only this line is consumed. */
static stackdist_status split_across_lines(sd_reader *reader, sd_span line, sd_split_result *result,
                                           stackdist_error *error) {
    sd_table *table = reader->state;
    sd_input *input = &reader->input;
    size_t first_line = (size_t)(input->at - line.at);
    input->at -= first_line;
    stackdist_error trouble;
    if (sd_input_need(input, SD_MAX_LINE, &trouble) != STACKDIST_OK)
        return SD_FAIL(
            error, trouble.status == STACKDIST_ERROR_INPUT ? STACKDIST_ERROR_IO : trouble.status,
            "%s", trouble.message);
    sd_span text = {input->at, input->at + SD_MIN(sd_input_available(input), SD_MAX_LINE)};
    input->at += first_line;
    if (sd_split(text, table->layout.separator, reader->line_end, &table->fields) == SD_SPLIT &&
        table->fields.count >= table->layout.least_fields &&
        (table->fields.end < text.end || (text.end == input->end && input->exhausted))) {
        *result = swallows_a_row(reader, (sd_span){input->at, table->fields.end}) ? SD_OPEN_QUOTE
                                                                                  : SD_SPLIT;
        uint64_t line_number = reader->line_number;
        sd_skip_lines_before(reader, *result == SD_SPLIT ? table->fields.end : input->at);
        reader->joined_lines += reader->line_number - line_number;
    } else if (reader->ends_early && text.end == input->end) {
        return SD_FAIL(
            error, STACKDIST_ERROR_USAGE,
            "a quoted field may run into the next part, so this file cannot be read in parts");
    }
    return STACKDIST_OK;
}

static stackdist_status split_row(sd_reader *reader, sd_span line, stackdist_error *error) {
    static const char *const faults[] = {
        [SD_OPEN_QUOTE] = "a quote is never closed",
        [SD_TEXT_AFTER_QUOTE] = "text follows a closing quote",
        [SD_TOO_MANY_FIELDS] = "the row has more than the limit of 1024 fields",
    };
    sd_table *table = reader->state;
    char separator = table->layout.separator;
    /* Trimming the line took off the tabs round empty fields at its ends. */
    if (separator == '\t') {
        while (line.at > reader->line_start && sd_is_blank(line.at[-1]))
            line.at--;
        while (line.end < reader->input.at && (*line.end == '\t' || *line.end == ' '))
            line.end++;
    }
    sd_split_result result = sd_split_line(line, separator, reader->line_end, &table->fields);
    if (result == SD_OPEN_QUOTE)
        SD_TRY(split_across_lines(reader, line, &result, error));
    return result == SD_SPLIT ? STACKDIST_OK
                              : SD_FAIL(error, STACKDIST_ERROR_INPUT, "%s", faults[result]);
}

static stackdist_status check_field_count(sd_table *table, stackdist_error *error) {
    const sd_layout *layout = &table->layout;
    sd_fields *fields = &table->fields;
    size_t most = layout->most_fields;
    if (fields->count < layout->least_fields ||
        (most && fields->filled > most && !layout->key_takes_extra_fields))
        return SD_FAIL(error, STACKDIST_ERROR_INPUT, "the row has %zu field%s, not %zu",
                       fields->count, fields->count == 1 ? "" : "s", layout->least_fields);
    if (most && fields->filled > most) {
        sd_span *key = &fields->at[layout->column[SD_KEY] - 1];
        size_t extra = fields->filled - most;
        key->end = key[extra].end;
        memmove(key + 1, key + 1 + extra, (most - layout->column[SD_KEY]) * sizeof *key);
    }
    return STACKDIST_OK;
}

static sd_span field_of(const sd_table *table, size_t role) {
    return table->fields.at[table->layout.column[role] - 1];
}

/* Leaves `*value` alone if there is no such column. */
static stackdist_status number_of(const sd_table *table, sd_role role, const char *what,
                                  uint64_t *value, stackdist_error *error) {
    if (!table->layout.column[role])
        return STACKDIST_OK;
    sd_span field = sd_trim(field_of(table, role));
    /* A column of integers that has been through a data frame ends in ".0". */
    if (sd_length(field) > 2 && field.end[-2] == '.' && field.end[-1] == '0')
        field.end -= 2;
    return sd_read_number(field, role == SD_ADDRESS && table->layout.address_base == 16 ? 16 : 10,
                          what, value, error);
}

static uint8_t operation_of(sd_table *table) {
    sd_span name = field_of(table, SD_OPERATION);
    sd_question question = sd_question_of(name, 0);
    uint32_t operation = 0;
    if (!sd_recall(&table->recent_operations, question, &operation)) {
        operation = sd_operation_named(&table->layout, name);
        sd_remember(&table->recent_operations, question, operation);
    }
    return (uint8_t)operation;
}

/* Each part is read aside: a struct written in pieces stalls the load that passes it on. */
static stackdist_status read_access(sd_reader *reader, sd_access *access, stackdist_error *error) {
    sd_table *table = reader->state;
    const size_t *column = table->layout.column;
    uint8_t operation = STACKDIST_READ;
    uint32_t processor = 0;
    uint32_t volume = 0;
    if (column[SD_OPERATION]) {
        operation = operation_of(table);
        if (!operation)
            return SD_BAD_FIELD(error, "operation", field_of(table, SD_OPERATION),
                                reader->format->has_chosen_columns
                                    ? "one that is known; say what it means with --op-values, or "
                                      "give --op-column none"
                                    : "one that is known");
    }
    if (column[SD_PROCESSOR] &&
        sd_read_processor(field_of(table, SD_PROCESSOR), &processor, error) != STACKDIST_OK)
        return SD_FAIL(error, STACKDIST_ERROR_INPUT, "%s%s", error->message,
                       reader->format->has_chosen_columns ? "; --cpu-column none leaves it out"
                                                          : "");
    for (size_t role = SD_VOLUME; role < SD_ROLE_COUNT && column[role]; role++)
        SD_TRY(sd_volume_number(&reader->sink, role == SD_VOLUME ? SD_NO_PARENT : volume,
                                field_of(table, role), &volume, error));
    *access = (sd_access){processor, volume, operation};
    return STACKDIST_OK;
}

static stackdist_status emit_range(sd_reader *reader, sd_access access, stackdist_error *error) {
    const sd_table *table = reader->state;
    const sd_layout *layout = &table->layout;
    uint64_t address = 0;
    uint64_t length = 1;
    SD_TRY(number_of(table, SD_ADDRESS, "address", &address, error));
    SD_TRY(number_of(table, SD_LENGTH, "length", &length, error));
    SD_TRY(sd_in_bytes(&address, SD_MAX(layout->address_unit, 1), "address", error));
    SD_TRY(sd_in_bytes(&length, SD_MAX(layout->length_unit, 1), "length", error));
    return sd_emit_range(&reader->sink, access, address, length, error);
}

static stackdist_status read_key(sd_reader *reader, sd_span *key, stackdist_error *error) {
    const sd_table *table = reader->state;
    *key = field_of(table, SD_KEY);
    if (!table->fields.has_doubled_quote[table->layout.column[SD_KEY] - 1])
        return STACKDIST_OK;
    SD_TRY(SD_RESERVE(reader->scratch, reader->scratch_capacity, sd_length(*key), error));
    char *out = reader->scratch;
    for (const char *at = key->at; at < key->end; at += 1 + (*at == '"'))
        *out++ = *at;
    *key = (sd_span){reader->scratch, out};
    return STACKDIST_OK;
}

static stackdist_status emit_object(sd_reader *reader, sd_access access, stackdist_error *error) {
    sd_table *table = reader->state;
    uint64_t size = 0;
    uint64_t key_size = 0;
    uint64_t repeats = 1;
    SD_TRY(number_of(table, SD_SIZE, "size", &size, error));
    SD_TRY(number_of(table, SD_KEY_SIZE, "key's size", &key_size, error));
    SD_TRY(number_of(table, SD_REPEATS, "count", &repeats, error));
    if (repeats == 0)
        return SD_FAIL(error, STACKDIST_ERROR_INPUT, "the row stands for 0 requests");
    if (__builtin_add_overflow(size, key_size, &size))
        return SD_FAIL(error, STACKDIST_ERROR_INPUT, "the size is past 2^64");
    sd_span key;
    SD_TRY(read_key(reader, &key, error));
    return sd_emit_token(&reader->sink, access, key, table->layout.keys_are_strings, size, repeats,
                         error);
}

stackdist_status sd_parse_row(sd_reader *reader, sd_span line, stackdist_error *error) {
    sd_table *table = reader->state;
    if (sd_length(line) == table->header_length &&
        memcmp(line.at, table->header, table->header_length) == 0) {
        reader->title_lines++;
        return STACKDIST_OK;
    }
    SD_TRY(split_row(reader, line, error));
    /* A spreadsheet saves an empty row as its separators. */
    if (table->fields.filled == 0)
        return STACKDIST_OK;
    SD_TRY(check_field_count(table, error));
    sd_access access;
    SD_TRY(read_access(reader, &access, error));
    return table->layout.column[SD_ADDRESS] ? emit_range(reader, access, error)
                                            : emit_object(reader, access, error);
}
