/* Binary keys and nothing else: 64 bits, or 32 in either byte order. */
#include "trace/formats/formats.h"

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
