#include "trace/records/parser.h"

#include <inttypes.h>
#include <stdlib.h>

#include "base/memory.h"

enum { MAX_VOLUME_NAME = 255 };

static stackdist_status point_at_text(sd_parser *parser, size_t length, stackdist_error *error) {
    sd_text *text = &parser->text;
    SD_TRY(sd_text_reserve(text, text->length, error));
    char *bytes = sd_text_bytes(text);
    memset(bytes + text->length, 0, SD_TEXT_PADDING);
    parser->at = bytes;
    parser->stop = bytes + length;
    parser->end = bytes + text->length;
    parser->rewritten = bytes + text->length + SD_TEXT_PADDING;
    return STACKDIST_OK;
}

static stackdist_status parse(sd_parser *parser, size_t length, stackdist_error *error) {
    const sd_dialect *dialect = parser->dialect;
    const sd_format *format = dialect->format;
    if (!parser->scratch) {
        sd_names_init(&parser->volumes);
        parser->scratch = sd_allocate(1, format->scratch_size + 1, error);
        if (!parser->scratch)
            return STACKDIST_ERROR_MEMORY;
    }
    if (parser->volumes.count > 0) {
        sd_names_clear(&parser->volumes);
        parser->recent_volumes = (sd_memo){0};
    }
    if (dialect->columns.groups)
        SD_TRY(sd_prepare_local_groups(&parser->groups, error));
    sd_text *text = &parser->text;
    parser->row_count = length;
    if (!text->frame)
        SD_TRY(point_at_text(parser, length, error));
    /* Stages take it that their columns exist. */
    SD_TRY(sd_columns_reserve(&parser->chunk->columns, &dialect->columns, 1, error));
    SD_TRY(format->framing->parse(parser, error));
    bool ends_file = text->last && parser->stop == parser->end && !dialect->ends_early;
    if (ends_file && format->finish && format->finish(parser, error) != STACKDIST_OK)
        return sd_reject_bytes(parser, parser->end, error);
    return STACKDIST_OK;
}

void sd_parse_chunk(sd_parser *parser, size_t length, const sd_counts *earlier, sd_chunk *chunk) {
    parser->chunk = chunk;
    parser->earlier = earlier;
    parser->outcome = SD_PARSED;
    chunk->columns.count = 0;
    chunk->counts = (sd_counts){0};
    chunk->failure.unit = SD_NOWHERE;
    chunk->failure.error.status = parse(parser, length, &chunk->failure.error);
}

void sd_parser_release(sd_parser *parser) {
    sd_names_release(&parser->volumes);
    sd_destroy_local_groups(parser->groups);
    free(parser->text.memory);
    free(parser->text.strings);
    free(parser->index);
    free(parser->scratch);
}

static stackdist_status reject(sd_parser *parser, stackdist_error *error) {
    sd_chunk *chunk = parser->chunk;
    if (error->status != STACKDIST_ERROR_INPUT || !parser->dialect->skip_bad)
        return error->status;
    if (chunk->counts.bad_records++ == 0)
        chunk->first_bad = (sd_fault){*error, chunk->failure.unit, chunk->failure.place};
    chunk->failure.unit = SD_NOWHERE;
    return STACKDIST_OK;
}

stackdist_status sd_reject_line(sd_parser *parser, uint64_t line, stackdist_error *error) {
    parser->chunk->failure.unit = SD_AT_LINE;
    parser->chunk->failure.place = line;
    return reject(parser, error);
}

stackdist_status sd_reject_offset(sd_parser *parser, uint64_t offset, stackdist_error *error) {
    parser->chunk->failure.unit = SD_AT_BYTE;
    parser->chunk->failure.place = offset;
    return reject(parser, error);
}

stackdist_status sd_stop_at_bytes(sd_parser *parser, const char *record, stackdist_error *error) {
    parser->chunk->failure.unit = SD_AT_BYTE;
    parser->chunk->failure.place =
        parser->text.offset + (uint64_t)(record - sd_text_bytes(&parser->text));
    return error->status;
}

stackdist_status sd_reject_bytes(sd_parser *parser, const char *record, stackdist_error *error) {
    sd_stop_at_bytes(parser, record, error);
    return reject(parser, error);
}

stackdist_status sd_reject_row(sd_parser *parser, uint64_t row, stackdist_error *error) {
    parser->chunk->failure.unit = SD_AT_ROW;
    parser->chunk->failure.place = row;
    return reject(parser, error);
}

const sd_counts *sd_earlier_counts(sd_parser *parser) {
    if (!parser->earlier)
        parser->outcome = SD_NEEDS_EARLIER;
    return parser->earlier;
}

/* A record that will be left out anyway may have a key or a length that could not be used. */
static bool is_wanted(const sd_dialect *dialect, sd_record record) {
    return (record.operation & dialect->wanted_operations) &&
           (!dialect->one_processor || record.processor == dialect->wanted_processor);
}

stackdist_status sd_refuse_run(uint64_t count, stackdist_error *error) {
    if (count == 0)
        return SD_FAIL(error, STACKDIST_ERROR_INPUT, "the row stands for 0 requests");
    return SD_FAIL(error, STACKDIST_ERROR_INPUT,
                   "the record stands for %" PRIu64 " references, and the limit is %d", count,
                   SD_MAX_RUN);
}

stackdist_status sd_check_range(sd_parser *parser, sd_record record, uint64_t address,
                                stackdist_error *error) {
    const sd_dialect *dialect = parser->dialect;
    if (!is_wanted(dialect, record) || record.size == 0)
        return STACKDIST_OK;
    if (record.size - 1 > UINT64_MAX - address)
        return SD_FAIL(error, STACKDIST_ERROR_INPUT, "the record runs past the address 2^64");
    uint64_t unit = dialect->address_unit;
    uint64_t count = (address + record.size - 1) / unit - address / unit + 1;
    count = dialect->split ? count : 1;
    if (dialect->columns.periods && count <= SD_MAX_RUN)
        count *= record.run_length;
    return count > SD_MAX_RUN ? sd_refuse_run(count, error) : STACKDIST_OK;
}

static stackdist_status check_string(const sd_dialect *dialect, sd_span key,
                                     stackdist_error *error) {
    if (dialect->address_unit)
        return SD_BAD_FIELD(error, "key", key,
                            "an address, which --block-size needs; for hexadecimal without 0x, "
                            "give --address-column 1 --address-base 16");
    if (key.at == key.end || memchr(key.at, '\0', sd_length(key)))
        return SD_BAD_FIELD(error, "key", key, "text: it has a zero byte");
    return STACKDIST_OK;
}

stackdist_status sd_emit_token(sd_parser *parser, sd_record record, sd_span token,
                               bool always_string, uint64_t repeats, stackdist_error *error) {
    SD_TRY(sd_set_repeats(&record, repeats, error));
    uint64_t key = 0;
    if (!is_wanted(parser->dialect, record) || (!always_string && sd_parse_key_number(token, &key)))
        return sd_emit_number(parser, record, key, error);
    if (check_string(parser->dialect, token, error) != STACKDIST_OK) {
        /* It has the shape of a record, so no title can follow it. */
        parser->chunk->counts.records++;
        return STACKDIST_ERROR_INPUT;
    }
    record.is_string = true;
    parser->chunk->counts.strings++;
    return sd_emit_number(parser, record, sd_string_place(&parser->text, token), error);
}

stackdist_status sd_find_volume(sd_names *volumes, uint32_t parent, sd_span name, uint32_t *volume,
                                stackdist_error *error) {
    char path[sizeof parent + MAX_VOLUME_NAME];
    if (name.at == name.end || sd_length(name) > MAX_VOLUME_NAME)
        return SD_BAD_FIELD(error, "volume", name, "a name of at most 255 bytes");
    memcpy(path, &parent, sizeof parent);
    memcpy(path + sizeof parent, name.at, sd_length(name));
    uint64_t key = 0;
    SD_TRY(sd_name_key(volumes, (sd_name){SD_NAME_BLOCK, path, sizeof parent + sd_length(name)},
                       &key, error));
    *volume = (uint32_t)key - 1;
    return STACKDIST_OK;
}

sd_span sd_volume_name(const sd_names *volumes, uint32_t volume, uint32_t *parent) {
    sd_name path = sd_name_numbered(volumes, volume + 1);
    *parent = sd_load_u32(path.bytes);
    return (sd_span){path.bytes + sizeof *parent, path.bytes + path.length};
}
