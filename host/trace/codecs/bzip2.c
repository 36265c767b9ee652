#include <bzlib.h>
#include <string.h>

#include "trace/codecs/codec.h"

enum { BLOCK_SIZE_100K = 9, SIGNATURE_BYTES = 10 };

/* "BZh9" could start a line of text, so the mark of a block, or of the end, must follow. */
static bool starts(const char *bytes) {
    return memcmp(bytes, "BZh", 3) == 0 &&
           (memcmp(bytes + 4, "1AY&SY", 6) == 0 || memcmp(bytes + 4, "\x17rE8P\x90", 6) == 0);
}

static stackdist_status run(bz_stream *stream, bool encoding, sd_flow *flow,
                            stackdist_error *error) {
    stream->next_in = (char *)flow->in;
    stream->avail_in = (unsigned)(flow->in_end - flow->in);
    stream->next_out = flow->out;
    stream->avail_out = (unsigned)(flow->out_end - flow->out);
    int result = encoding ? BZ2_bzCompress(stream, flow->last ? BZ_FINISH : BZ_RUN)
                          : BZ2_bzDecompress(stream);
    flow->in = stream->next_in;
    flow->out = stream->next_out;
    flow->ended = result == BZ_STREAM_END;
    if (result == BZ_MEM_ERROR)
        return SD_FAIL(error, STACKDIST_ERROR_MEMORY, "out of memory");
    return result >= 0 ? STACKDIST_OK : SD_FAIL(error, STACKDIST_ERROR_INPUT, "bad data");
}

static bool begin_decoding(void *state) {
    return BZ2_bzDecompressInit(state, 0, 0) == BZ_OK;
}

static void end_decoding(void *state) {
    BZ2_bzDecompressEnd(state);
}

/* The library cannot reset a decoder, so each member has a new one. */
static stackdist_status decode(void *state, sd_flow *flow, stackdist_error *error) {
    bz_stream *stream = state;
    if (!stream->state && !begin_decoding(stream))
        return SD_FAIL(error, STACKDIST_ERROR_MEMORY, "out of memory");
    SD_TRY(run(stream, false, flow, error));
    if (flow->ended)
        end_decoding(stream);
    return STACKDIST_OK;
}

/* A member does not give its size, so this guesses that it ends at the next signature. */
static size_t find_end(const void *decoder, const uint8_t *bytes, size_t size, size_t *scanned) {
    (void)decoder;
    if (size >= SIGNATURE_BYTES && !starts((const char *)bytes))
        return SD_END_UNKNOWN;
    while (*scanned + SIGNATURE_BYTES < size) {
        ++*scanned;
        if (starts((const char *)bytes + *scanned))
            return *scanned;
    }
    return SD_END_NOT_IN_VIEW;
}

static bool begin_encoding(void *state) {
    return BZ2_bzCompressInit(state, BLOCK_SIZE_100K, 0, 0) == BZ_OK;
}

static stackdist_status encode(void *state, sd_flow *flow, stackdist_error *error) {
    return run(state, true, flow, error);
}

static void end_encoding(void *state) {
    BZ2_bzCompressEnd(state);
}

const sd_codec sd_bzip2_codec = {
    .name = "bzip2",
    .suffix = ".bz2",
    .starts = starts,
    .decoder = {sizeof(bz_stream), begin_decoding, decode, end_decoding},
    .encoder = {sizeof(bz_stream), begin_encoding, encode, end_encoding},
    .splitter = {.find_end = find_end},
};
