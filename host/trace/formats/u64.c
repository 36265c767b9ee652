/* Bare little-endian 64-bit keys. */
#include <inttypes.h>

#include "trace/reader.h"

static stackdist_status read_keys(sd_reader *reader, uint64_t *keys, size_t capacity, size_t *count,
                                  stackdist_error *error) {
    size_t bytes = 0;
    for (size_t got = 1; got > 0 && bytes < 8 * capacity; bytes += got)
        SD_TRY(
            sd_input_take(&reader->input, (char *)keys + bytes, 8 * capacity - bytes, &got, error));
    if (bytes % 8 != 0)
        return SD_FAIL(error, STACKDIST_ERROR_INPUT,
                       "the file is cut: the record at byte offset %" PRIu64
                       " has %zu of its 8 bytes",
                       sd_input_offset(&reader->input) - bytes % 8, bytes % 8);
    *count = bytes / 8;
    return STACKDIST_OK;
}

const sd_format sd_u64_format = {.name = "u64", .read = read_keys};
