/* Binary keys and nothing else: 64 bits, or 32 in either byte order. */
#include "trace/formats/formats.h"
#include "trace/records/addresses.h"

static stackdist_status start_u64(sd_reader *reader, stackdist_error *error) {
    const sd_input *input = &reader->input;
    sd_address_evidence evidence = {0};
    SD_TRY(sd_input_need(&reader->input, sizeof evidence.keys, error));
    for (size_t at = 0;
         at + 8 <= sd_input_available(input) && sd_add_key(&evidence, sd_load_u64(input->at + at));)
        at += 8;
    if (sd_keys_look_like_addresses(reader, &evidence))
        sd_reader_warn(reader, SD_KEYS_LIKE_ADDRESSES "give a --block-size, such as 64");
    return STACKDIST_OK;
}

static void decode_u64(const char *records, size_t count, const sd_columns *columns, size_t at) {
    memcpy(columns->keys + at, records, count * sizeof(uint64_t));
}

static void decode_u32(const char *records, size_t count, const sd_columns *columns, size_t at) {
    uint64_t *restrict keys = columns->keys + at;
    for (size_t i = 0; i < count; i++)
        keys[i] = sd_load_u32(records + 4 * i);
}

static void decode_u32be(const char *records, size_t count, const sd_columns *columns, size_t at) {
    uint64_t *restrict keys = columns->keys + at;
    for (size_t i = 0; i < count; i++)
        keys[i] = __builtin_bswap32(sd_load_u32(records + 4 * i));
}

const sd_format sd_u64_format = {
    .name = "u64",
    .framing = &sd_fixed_framing,
    .file_name_part = ".u64",
    .record_size = 8,
    .start = start_u64,
    .decode_all = decode_u64,
};

const sd_format sd_u32_format = {
    .name = "u32",
    .framing = &sd_fixed_framing,
    .file_name_part = ".u32",
    .record_size = 4,
    .decode_all = decode_u32,
};

const sd_format sd_u32be_format = {
    .name = "u32be",
    .framing = &sd_fixed_framing,
    .file_name_part = ".u32be",
    .record_size = 4,
    .decode_all = decode_u32be,
};
