/* The .lzma files that came before xz. They have no magic number and no checksum: only a byte of
 * properties, a dictionary size and a decoded size, and then the range coder's first byte, 0.
 *
 * An unknown size, after a dictionary size that xz would write, is as good as a magic number. Any
 * other header could be the first two keys of a binary trace, such as 0x80000000 and 1, so what
 * follows it must also look compressed, and decode. */
#include <string.h>

#include "base/digits.h"
#include "trace/codecs/liblzma.h"

enum { DICTIONARY_AT = 1, SIZE_AT = 5, HEADER_BYTES = 13 };
enum { PROPERTY_COMBINATIONS = 9 * 5 * 5, LEAST_DICTIONARY = 4096, SIZE_BITS = 48 };
enum { TRIAL_OUTPUT = 16 << 10 };

typedef struct lzma_decoder {
    lzma_stream stream;
    bool in_member;
} lzma_decoder;

static bool has_unknown_size(const char *header) {
    return sd_load_u64(header + SIZE_AT) == UINT64_MAX;
}

static bool starts(const char *bytes) {
    uint32_t dictionary = sd_load_u32(bytes + DICTIONARY_AT);
    return (uint8_t)bytes[0] < PROPERTY_COMBINATIONS && dictionary >= LEAST_DICTIONARY &&
           (has_unknown_size(bytes) || sd_load_u64(bytes + SIZE_AT) >> SIZE_BITS == 0) &&
           bytes[HEADER_BYTES] == 0;
}

/* Compressed data has one in 256, and keys that are not hashes have several each. */
static bool has_few_zeros(const char *bytes, size_t size) {
    size_t zeros = 0;
    for (size_t i = 0; i < size; i++)
        zeros += bytes[i] == 0;
    return zeros <= 1 + size / 16;
}

/* The header's own dictionary may be gigabytes, and the trial needs no more than its output. */
static lzma_ret try_decoding(lzma_stream *stream, const char *bytes, size_t size) {
    char header[HEADER_BYTES];
    char output[TRIAL_OUTPUT];
    memcpy(header, bytes, sizeof header);
    memcpy(header + DICTIONARY_AT, &(uint32_t){TRIAL_OUTPUT}, sizeof(uint32_t));
    sd_flow flow = {.in = header,
                    .in_end = header + sizeof header,
                    .out = output,
                    .out_end = output + sizeof output};
    lzma_ret result = lzma_alone_decoder(stream, UINT64_MAX);
    if (result == LZMA_OK)
        result = sd_lzma_run(stream, LZMA_RUN, &flow);
    flow.in = bytes + HEADER_BYTES;
    flow.in_end = bytes + size;
    return result == LZMA_OK ? sd_lzma_run(stream, LZMA_RUN, &flow) : result;
}

static bool confirms(const char *bytes, size_t size) {
    /* The range coder's last bytes are often zeros. */
    enum { FLUSHED_BYTES = 4 };
    uint32_t dictionary = sd_load_u32(bytes + DICTIONARY_AT);
    if (has_unknown_size(bytes) && dictionary >> __builtin_ctz(dictionary) <= 3)
        return true;
    if (size <= HEADER_BYTES + FLUSHED_BYTES ||
        !has_few_zeros(bytes + HEADER_BYTES + 1, size - HEADER_BYTES - 1 - FLUSHED_BYTES))
        return false;
    lzma_stream stream = LZMA_STREAM_INIT;
    lzma_ret result = try_decoding(&stream, bytes, size);
    bool ends_with_file = result == LZMA_STREAM_END && stream.avail_in == 0;
    /* A few bytes of anything may decode, and so prove nothing unless they end properly. */
    bool goes_on = result == LZMA_OK && (size == SD_SIGNATURE_BYTES || stream.avail_out == 0);
    lzma_end(&stream);
    return ends_with_file || goes_on || result == LZMA_MEM_ERROR;
}

static bool begin_decoding(void *state) {
    ((lzma_decoder *)state)->in_member = false;
    return true;
}

static stackdist_status decode(void *state, sd_flow *flow, stackdist_error *error) {
    lzma_decoder *lzma = state;
    if (!lzma->in_member)
        SD_TRY(sd_lzma_status(lzma_alone_decoder(&lzma->stream, UINT64_MAX), error));
    lzma_ret result = sd_lzma_run(&lzma->stream, LZMA_RUN, flow);
    flow->ended = result == LZMA_STREAM_END;
    lzma->in_member = !flow->ended;
    return sd_lzma_status(result, error);
}

static bool begin_encoding(void *state) {
    lzma_options_lzma options;
    return !lzma_lzma_preset(&options, SD_LZMA_PRESET) &&
           lzma_alone_encoder(state, &options) == LZMA_OK;
}

const sd_codec sd_lzma_codec = {
    .name = "lzma",
    .suffix = ".lzma",
    .starts = starts,
    .confirms = confirms,
    .decoder = {sizeof(lzma_decoder), begin_decoding, decode, sd_lzma_end},
    .encoder = {sizeof(lzma_stream), begin_encoding, sd_lzma_encode, sd_lzma_end},
};
