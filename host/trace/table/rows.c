/* The careful parser for a table's rows. It takes any row, and says what is wrong with a bad one.
 */
#include "trace/table/layout.h"

static sd_fields *fields_of(const sd_parser *parser) {
    return &((sd_row_scratch *)parser->scratch)->fields;
}

/* Whether any of these lines but the last has the separators of a whole row, as when two stray
 * quotes meet. */
static bool swallows_a_row(const sd_parser *parser, sd_span lines) {
    const sd_layout *layout = sd_layout_of(parser);
    char line_end = parser->dialect->syntax.line_end;
    size_t fields = 1;
    for (; lines.at < lines.end; lines.at++) {
        if (*lines.at == line_end && fields > 1 && fields >= layout->least_fields)
            return true;
        fields = *lines.at == line_end ? 1 : fields + (*lines.at == layout->separator);
    }
    return false;
}

static void join_lines_before(sd_parser *parser, const char *end) {
    while (parser->at < end) {
        sd_span rest = {parser->at, parser->end};
        sd_take_until(&rest, parser->dialect->syntax.line_end);
        parser->at = rest.at;
        parser->chunk->counts.lines++;
        parser->chunk->counts.joined_lines++;
    }
}

/* A quoted field may go on over more lines. If it never closes, only this line is consumed. */
static stackdist_status split_across_lines(sd_parser *parser, sd_span line, sd_split_result *result,
                                           stackdist_error *error) {
    const sd_layout *layout = sd_layout_of(parser);
    sd_fields *fields = fields_of(parser);
    sd_span text = {line.at, line.at + SD_MIN((size_t)(parser->end - line.at), SD_MAX_LINE)};
    bool cut_by_chunk = sd_length(text) < SD_MAX_LINE;
    sd_split_result whole =
        sd_split(text, layout->separator, parser->dialect->syntax.line_end, fields);
    if (whole == SD_OPEN_QUOTE && cut_by_chunk && !parser->text.last) {
        parser->outcome = SD_NEEDS_MORE;
        parser->at = parser->line_start;
        parser->chunk->counts.lines--;
    } else if (whole == SD_OPEN_QUOTE && cut_by_chunk && parser->dialect->ends_early) {
        return SD_FAIL(
            error, STACKDIST_ERROR_USAGE,
            "a quoted field may run into the next part, so this file cannot be read in parts");
    } else if (whole == SD_SPLIT && fields->count >= layout->least_fields &&
               (fields->end < text.end || cut_by_chunk) &&
               !swallows_a_row(parser, (sd_span){parser->at, fields->end})) {
        *result = SD_SPLIT;
        join_lines_before(parser, fields->end);
    }
    return STACKDIST_OK;
}

static stackdist_status split_row(sd_parser *parser, sd_span line, stackdist_error *error) {
    static const char *const faults[] = {
        [SD_OPEN_QUOTE] = "a quote is never closed",
        [SD_TEXT_AFTER_QUOTE] = "text follows a closing quote",
        [SD_TOO_MANY_FIELDS] = "the row has more than the limit of 1024 fields",
    };
    const sd_dialect *dialect = parser->dialect;
    char separator = sd_layout_of(parser)->separator;
    /* Trimming the line took off the tabs round empty fields at its ends. */
    if (separator == '\t') {
        while (line.at > parser->line_start && sd_is_blank(line.at[-1]))
            line.at--;
        const char *last_tab = memrchr(line.end, '\t', (size_t)(parser->at - line.end));
        line.end = last_tab ? last_tab + 1 : line.end;
    }
    sd_split_result result = sd_split_line(dialect->scanner, line, separator,
                                           dialect->syntax.line_end, fields_of(parser));
    if (result == SD_OPEN_QUOTE)
        SD_TRY(split_across_lines(parser, line, &result, error));
    return result == SD_SPLIT || parser->outcome == SD_NEEDS_MORE
               ? STACKDIST_OK
               : SD_FAIL(error, STACKDIST_ERROR_INPUT, "%s", faults[result]);
}

static stackdist_status check_field_count(const sd_layout *layout, sd_fields *fields,
                                          stackdist_error *error) {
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

static sd_span field_of(const sd_parser *parser, size_t role) {
    return fields_of(parser)->at[sd_layout_of(parser)->column[role] - 1];
}

/* Leaves `*value` alone if there is no such column. */
static stackdist_status number_of(const sd_parser *parser, sd_role role, const char *what,
                                  uint64_t *value, stackdist_error *error) {
    const sd_layout *layout = sd_layout_of(parser);
    if (!layout->column[role])
        return STACKDIST_OK;
    sd_span field = sd_trim(field_of(parser, role));
    /* A column of integers that has been through a data frame ends in ".0". */
    if (sd_length(field) > 2 && field.end[-2] == '.' && field.end[-1] == '0')
        field.end -= 2;
    return sd_read_number(field, role == SD_ADDRESS && layout->address_base == 16 ? 16 : 10, what,
                          value, error);
}

static stackdist_status read_access(sd_parser *parser, sd_record *record, stackdist_error *error) {
    const size_t *column = sd_layout_of(parser)->column;
    bool chosen = parser->dialect->format->has_chosen_columns;
    if (column[SD_OPERATION]) {
        record->operation = sd_operation_in_row(sd_layout_of(parser), parser->scratch,
                                                field_of(parser, SD_OPERATION));
        if (!record->operation)
            return SD_BAD_FIELD(error, "operation", field_of(parser, SD_OPERATION),
                                chosen ? SD_UNKNOWN_OPERATION_ADVICE : "one that is known");
    }
    if (column[SD_PROCESSOR] && sd_read_processor(field_of(parser, SD_PROCESSOR),
                                                  &record->processor, error) != STACKDIST_OK)
        return SD_FAIL(error, STACKDIST_ERROR_INPUT, "%s%s", error->message,
                       chosen ? "; --cpu-column none leaves it out" : "");
    for (size_t role = SD_VOLUME; role < SD_ROLE_COUNT && column[role]; role++)
        SD_TRY(sd_volume_number(parser, role == SD_VOLUME ? SD_NO_PARENT : record->volume,
                                field_of(parser, role), &record->volume, error));
    return STACKDIST_OK;
}

static stackdist_status emit_range(sd_parser *parser, sd_record record, stackdist_error *error) {
    uint64_t address = 0;
    uint64_t length = 1;
    SD_TRY(number_of(parser, SD_ADDRESS, "address", &address, error));
    SD_TRY(number_of(parser, SD_LENGTH, "length", &length, error));
    return sd_emit_in_units(parser, record, address, length, error);
}

static sd_span read_key(sd_parser *parser) {
    sd_span key = field_of(parser, SD_KEY);
    if (!fields_of(parser)->has_doubled_quote[sd_layout_of(parser)->column[SD_KEY] - 1])
        return key;
    const char *start = parser->rewritten;
    for (const char *at = key.at; at < key.end; at += 1 + (*at == '"'))
        *parser->rewritten++ = *at;
    return (sd_span){start, parser->rewritten};
}

static stackdist_status emit_object(sd_parser *parser, sd_record record, stackdist_error *error) {
    uint64_t key_size = 0;
    uint64_t repeats = 1;
    SD_TRY(number_of(parser, SD_SIZE, "size", &record.size, error));
    SD_TRY(number_of(parser, SD_KEY_SIZE, "key's size", &key_size, error));
    SD_TRY(number_of(parser, SD_REPEATS, "count", &repeats, error));
    if (__builtin_add_overflow(record.size, key_size, &record.size))
        return SD_FAIL(error, STACKDIST_ERROR_INPUT, "the size is past 2^64");
    return sd_emit_token(parser, record, read_key(parser), sd_layout_of(parser)->keys_are_strings,
                         repeats, error);
}

stackdist_status sd_parse_row(sd_parser *parser, sd_span line, stackdist_error *error) {
    const sd_table *table = parser->dialect->state;
    if (sd_length(line) == table->header_length &&
        memcmp(line.at, table->header, table->header_length) == 0) {
        parser->chunk->counts.title_lines++;
        return STACKDIST_OK;
    }
    SD_TRY(split_row(parser, line, error));
    /* A spreadsheet saves an empty row as its separators. */
    if (parser->outcome == SD_NEEDS_MORE || fields_of(parser)->filled == 0)
        return STACKDIST_OK;
    SD_TRY(check_field_count(&table->layout, fields_of(parser), error));
    sd_record record = SD_PLAIN_READ;
    SD_TRY(read_access(parser, &record, error));
    return table->layout.column[SD_ADDRESS] ? emit_range(parser, record, error)
                                            : emit_object(parser, record, error);
}
