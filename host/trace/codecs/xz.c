#include <lzma.h>
#include <string.h>

#include "trace/codecs/codec.h"

/* On traces, higher presets are many times slower and hardly smaller. */
enum { PRESET = 2 };

static bool starts(const char *bytes) {
    return memcmp(bytes, "\3757zXZ", 6) == 0;
}

static bool begin_decoding(void *state) {
    return lzma_stream_decoder(state, UINT64_MAX, 0) == LZMA_OK;
}

static bool begin_encoding(void *state) {
    return lzma_easy_encoder(state, PRESET, LZMA_CHECK_CRC64) == LZMA_OK;
}

static stackdist_status step(void *state, sd_flow *flow, stackdist_error *error) {
    lzma_stream *stream = state;
    stream->next_in = (const uint8_t *)flow->in;
    stream->avail_in = (size_t)(flow->in_end - flow->in);
    stream->next_out = (uint8_t *)flow->out;
    stream->avail_out = (size_t)(flow->out_end - flow->out);
    lzma_ret result = lzma_code(stream, flow->last ? LZMA_FINISH : LZMA_RUN);
    flow->in = (const char *)stream->next_in;
    flow->out = (char *)stream->next_out;
    flow->ended = result == LZMA_STREAM_END;
    if (result == LZMA_OK || result == LZMA_STREAM_END || result == LZMA_BUF_ERROR)
        return STACKDIST_OK;
    if (result == LZMA_MEM_ERROR)
        return SD_FAIL(error, STACKDIST_ERROR_MEMORY, "out of memory");
    return SD_FAIL(error, STACKDIST_ERROR_INPUT,
                   result == LZMA_DATA_ERROR ? "bad data" : "a header that liblzma does not know");
}

static void end(void *state) {
    lzma_end(state);
}

const sd_codec sd_xz_codec = {
    .name = "xz",
    .suffix = ".xz",
    .starts = starts,
    .decoder = {sizeof(lzma_stream), begin_decoding, step, end},
    .encoder = {sizeof(lzma_stream), begin_encoding, step, end},
};
