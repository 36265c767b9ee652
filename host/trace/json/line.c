/* The careful parser for a line of JSON: what each kind of value means as a field. */
#include "trace/json/escapes.h"
#include "trace/json/table.h"

/* A double holds any whole number with this many digits. */
enum { EXACT_DIGITS = 15 };

static sd_excerpt path_of(const sd_parser *parser, size_t field) {
    return sd_excerpt_of(sd_json_path(&sd_json_table_of(parser)->paths, field));
}

/* A data frame writes 16 as 16.0. Any other float may have been rounded, or be written two ways. */
static bool drop_zero_fraction(sd_span *number) {
    const char *point = memchr(number->at, '.', sd_length(*number));
    if (!point || point - number->at > EXACT_DIGITS)
        return false;
    for (const char *at = point + 1; at < number->end; at++)
        if (*at != '0')
            return false;
    number->end = point;
    return true;
}

/* Sets the row's fields. Returns those that have no value. */
static uint32_t fill_row(sd_parser *parser, const sd_json_value *values) {
    const sd_json_table *json = sd_json_table_of(parser);
    sd_json_scratch *scratch = parser->scratch;
    sd_fields *row = sd_fields_of(parser);
    char *decoded = scratch->decoded + SD_TEXT_PADDING;
    uint32_t missing = 0;
    row->count = row->filled = sd_json_row_width(json);
    for (size_t field = 0; field < json->paths.count; field++) {
        const uint32_t bit = 1U << field;
        sd_span text = sd_json_text(values[field]);
        if (values[field].kind == SD_JSON_ESCAPED) {
            /* A key must last as long as the chunk's text. Parts of one are copied there later. */
            char **room = bit == json->sole_key ? &parser->rewritten : &decoded;
            const char *start = *room;
            *room = sd_decode_json(text, *room);
            text = (sd_span){start, *room};
        }
        bool is_size = bit & json->sizes;
        if (values[field].kind == SD_JSON_NULL ||
            (text.at == text.end && (is_size || bit == json->sole_key))) {
            missing |= bit;
            text = is_size ? sd_span_of("-") : (sd_span){decoded, decoded};
        }
        row->at[sd_json_column(field) - 1] = text;
    }
    return missing;
}

static stackdist_status check_kind(sd_parser *parser, size_t field, sd_json_kind kind,
                                   stackdist_error *error) {
    sd_span *text = &sd_fields_of(parser)->at[sd_json_column(field) - 1];
    if (kind == SD_JSON_OBJECT || kind == SD_JSON_ARRAY)
        return SD_FAIL(error, STACKDIST_ERROR_INPUT,
                       "the field '%s' is %s, and not one value; name %s, as in %s.%s",
                       path_of(parser, field).text,
                       kind == SD_JSON_ARRAY ? "an array" : "an object",
                       kind == SD_JSON_ARRAY ? "an element" : "a member",
                       path_of(parser, field).text, kind == SD_JSON_ARRAY ? "0" : "NAME");
    if (kind == SD_JSON_REAL && (sd_json_table_of(parser)->keys >> field & 1) &&
        !drop_zero_fraction(text))
        return SD_BAD_FIELD(error, "key", *text,
                            "an integer or a string, so it may have been rounded");
    return STACKDIST_OK;
}

stackdist_status sd_parse_json_line(sd_parser *parser, sd_span line, stackdist_error *error) {
    const sd_json_table *json = sd_json_table_of(parser);
    sd_chunk *chunk = parser->chunk;
    sd_json_picks picks;
    sd_json_end result = sd_pick_json(parser->dialect->scanner, &json->paths, line, &picks, NULL);
    if (sd_is_json_fault(result.kind))
        return sd_fail_json(line, result, error);
    if (picks.repeated)
        return SD_FAIL(error, STACKDIST_ERROR_INPUT, "the line has the field '%s' twice",
                       path_of(parser, (size_t)__builtin_ctz(picks.repeated)).text);
    if (fill_row(parser, picks.values) & json->needed) {
        stackdist_status status = sd_excuse_unused_row(parser, STACKDIST_ERROR_INPUT, error);
        if (status != STACKDIST_ERROR_INPUT)
            return status;
        if (chunk->counts.null_rows++ == 0)
            chunk->first_null_row = chunk->counts.lines;
        return STACKDIST_OK;
    }
    for (size_t field = 0; field < json->paths.count; field++)
        if (check_kind(parser, field, picks.values[field].kind, error) != STACKDIST_OK)
            return sd_excuse_unused_row(parser, STACKDIST_ERROR_INPUT, error);
    return sd_emit_fields(parser, error);
}
