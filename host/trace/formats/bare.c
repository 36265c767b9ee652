/* Binary keys and nothing else: 64 bits, or 32 in either byte order. */
#include "trace/formats/formats.h"

static stackdist_status decode_u64(sd_reader *reader, const char *record, stackdist_error *error) {
    return sd_emit_number(&reader->sink, SD_PLAIN_READ, sd_load_u64(record), 0, error);
}

static stackdist_status read_u64_plainly(sd_reader *reader, stackdist_error *error) {
    sd_sink *sink = &reader->sink;
    sd_input *input = &reader->input;
    size_t room = sink->capacity - sink->count;
    size_t count = SD_MIN(room, sd_input_available(input) / 8);
    memcpy(sink->keys + sink->count, input->at, 8 * count);
    if (input->at == input->end)
        SD_TRY(sd_input_read_through(input, sink->keys + sink->count, 8, room, &count, error));
    else
        input->at += 8 * count;
    sink->count += count;
    return STACKDIST_OK;
}

static uint32_t load_key(const sd_reader *reader, const char *record) {
    uint32_t key = sd_load_u32(record);
    return reader->format == &sd_u32be_format ? __builtin_bswap32(key) : key;
}

static stackdist_status decode_u32(sd_reader *reader, const char *record, stackdist_error *error) {
    return sd_emit_number(&reader->sink, SD_PLAIN_READ, load_key(reader, record), 0, error);
}

static stackdist_status read_u32_plainly(sd_reader *reader, stackdist_error *error) {
    (void)error;
    sd_sink *sink = &reader->sink;
    size_t count = SD_MIN(sink->capacity - sink->count, sd_input_available(&reader->input) / 4);
    uint64_t *keys = sink->keys + sink->count;
    for (size_t i = 0; i < count; i++)
        keys[i] = load_key(reader, reader->input.at + 4 * i);
    reader->input.at += 4 * count;
    sink->count += count;
    return STACKDIST_OK;
}

const sd_format sd_u64_format = {
    .name = "u64",
    .file_name_part = ".u64",
    .record_size = 8,
    .decode = decode_u64,
    .read_plainly = read_u64_plainly,
};

const sd_format sd_u32_format = {
    .name = "u32",
    .file_name_part = ".u32",
    .record_size = 4,
    .decode = decode_u32,
    .read_plainly = read_u32_plainly,
};

const sd_format sd_u32be_format = {
    .name = "u32be",
    .file_name_part = ".u32be",
    .record_size = 4,
    .decode = decode_u32,
    .read_plainly = read_u32_plainly,
};
