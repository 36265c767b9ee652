/* Turns a row's fields into a record, by the roles that the layout gives their columns. */
#include <stdlib.h>

#include "base/memory.h"
#include "trace/records/times.h"
#include "trace/table/cells.h"
#include "trace/table/layout.h"

static sd_span field_of(const sd_parser *parser, size_t role) {
    return sd_fields_of(parser)->at[sd_layout_of(parser)->column[role] - 1];
}

/* Leaves `*value` alone if there is no such column. */
static stackdist_status number_of(const sd_parser *parser, sd_role role, const char *what,
                                  uint64_t *value, stackdist_error *error) {
    const sd_layout *layout = sd_layout_of(parser);
    if (!layout->column[role])
        return STACKDIST_OK;
    sd_span field = sd_trim(field_of(parser, role));
    if (role == SD_SIZE && (parser->dialect->traits & SD_HAS_UNKNOWN_SIZES) &&
        sd_is_unknown_size(field)) {
        *value = SD_UNKNOWN_SIZE;
        return STACKDIST_OK;
    }
    return sd_read_cell_number(field, role == SD_ADDRESS, layout->address_base, what, value, error);
}

static stackdist_status read_access(sd_parser *parser, sd_record *record, stackdist_error *error) {
    const size_t *column = sd_layout_of(parser)->column;
    bool chosen = sd_has_chosen_columns(parser->dialect->format);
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

static sd_key_part key_part(const sd_parser *parser, size_t role) {
    size_t index = sd_layout_of(parser)->column[role] - 1;
    const sd_fields *fields = sd_fields_of(parser);
    return (sd_key_part){fields->at[index], fields->has_doubled_quote[index]};
}

static sd_span read_key(sd_parser *parser) {
    sd_key_part parts[SD_MAX_KEY_PARTS];
    size_t count = 0;
    for (; count == 0 || (count < SD_MAX_KEY_PARTS && sd_layout_of(parser)->column[SD_KEY + count]);
         count++)
        parts[count] = key_part(parser, SD_KEY + count);
    if (count == 1 && !parts[0].has_doubled_quote)
        return parts[0].text;
    const char *start = parser->rewritten;
    parser->rewritten = sd_join_key_parts(parts, count, parser->rewritten, &parser->chunk->counts);
    return (sd_span){start, parser->rewritten};
}

static stackdist_status read_times(const sd_parser *parser, sd_record *record,
                                   stackdist_error *error) {
    const size_t *column = sd_layout_of(parser)->column;
    if (column[SD_TIME])
        SD_TRY(sd_read_time(parser->dialect, field_of(parser, SD_TIME), &record->time, error));
    if (column[SD_TTL] && sd_needs_ttl(&record->operation, &record->ttl))
        SD_TRY(sd_read_ttl(parser->dialect, field_of(parser, SD_TTL), &record->ttl, error));
    return STACKDIST_OK;
}

static stackdist_status read_group(sd_parser *parser, uint32_t *group, stackdist_error *error) {
    sd_key_part name = key_part(parser, SD_GROUP);
    if (!name.has_doubled_quote)
        return sd_find_group(parser->groups, name.text, group, error);
    char *plain = NULL;
    SD_TRY(SD_ALLOCATE(plain, sd_length(name.text), error));
    sd_span text = {plain, sd_join_key_parts(&name, 1, plain, &parser->chunk->counts)};
    stackdist_status status = sd_find_group(parser->groups, text, group, error);
    free(plain);
    return status;
}

static stackdist_status emit_object(sd_parser *parser, sd_record record, stackdist_error *error) {
    uint64_t key_size = 0;
    if (!(record.operation & SD_DELETE_OR_EXPIRE & parser->dialect->wanted_operations)) {
        SD_TRY(number_of(parser, SD_SIZE, "size", &record.size, error));
        SD_TRY(number_of(parser, SD_KEY_SIZE, "key's size", &key_size, error));
    }
    if (__builtin_add_overflow(record.size, key_size, &record.size))
        return SD_FAIL(error, STACKDIST_ERROR_INPUT, "the size is past 2^64");
    const sd_layout *layout = sd_layout_of(parser);
    sd_span key = read_key(parser);
    bool is_string =
        layout->keys_are_strings || (layout->hex_keys_are_strings && sd_has_hex_prefix(key));
    return sd_emit_token(parser, record, key, is_string, record.run_length, error);
}

static stackdist_status emit(sd_parser *parser, stackdist_error *error) {
    sd_record record = SD_PLAIN_READ;
    uint64_t repeats = 1;
    SD_TRY(read_access(parser, &record, error));
    SD_TRY(read_times(parser, &record, error));
    if (sd_layout_of(parser)->column[SD_GROUP])
        SD_TRY(read_group(parser, &record.group, error));
    SD_TRY(number_of(parser, SD_REPEATS, "count", &repeats, error));
    SD_TRY(sd_set_repeats(&record, repeats, error));
    return sd_layout_of(parser)->column[SD_ADDRESS] ? emit_range(parser, record, error)
                                                    : emit_object(parser, record, error);
}

uint8_t sd_operation_of_bad_row(const sd_parser *parser) {
    const sd_layout *layout = sd_layout_of(parser);
    size_t column = layout->column[SD_OPERATION];
    if (!sd_has_chosen_columns(parser->dialect->format) || column == 0 ||
        column > sd_fields_of(parser)->count)
        return 0;
    return sd_operation_named(layout, field_of(parser, SD_OPERATION));
}

stackdist_status sd_excuse_unused_row(sd_parser *parser, stackdist_status status,
                                      stackdist_error *error) {
    uint8_t operation = status == STACKDIST_ERROR_INPUT ? sd_operation_of_bad_row(parser) : 0;
    if (!(operation & (SD_IGNORED | SD_DELETE_OR_EXPIRE) & ~parser->dialect->wanted_operations))
        return status;
    sd_record record = {.operation = operation,
                        .run_length = 1,
                        .processor = (uint32_t)parser->dialect->wanted_processor};
    return sd_emit_number(parser, record, 0, error);
}

stackdist_status sd_emit_fields(sd_parser *parser, stackdist_error *error) {
    stackdist_status status = emit(parser, error);
    return status == STACKDIST_OK ? status : sd_excuse_unused_row(parser, status, error);
}
