#define ZLIB_CONST
#include <string.h>
#include <zlib.h>

#include "trace/codecs/codec.h"

enum { GZIP_WINDOW_BITS = 16 + MAX_WBITS, MEMORY_LEVEL = 8 };

static bool starts(const char *bytes) {
    return memcmp(bytes, "\x1f\x8b\x08", 3) == 0;
}

static stackdist_status run(z_stream *stream, int (*code)(z_stream *, int), int flush,
                            sd_flow *flow, stackdist_error *error) {
    stream->next_in = (const Bytef *)flow->in;
    stream->avail_in = (uInt)(flow->in_end - flow->in);
    stream->next_out = (Bytef *)flow->out;
    stream->avail_out = (uInt)(flow->out_end - flow->out);
    int result = code(stream, flush);
    flow->in = (const char *)stream->next_in;
    flow->out = (char *)stream->next_out;
    flow->ended = result == Z_STREAM_END;
    if (result == Z_OK || result == Z_STREAM_END || result == Z_BUF_ERROR)
        return STACKDIST_OK;
    return SD_FAIL(error, result == Z_MEM_ERROR ? STACKDIST_ERROR_MEMORY : STACKDIST_ERROR_INPUT,
                   "%s", stream->msg ? stream->msg : zError(result));
}

static bool begin_decoding(void *state) {
    return inflateInit2((z_stream *)state, GZIP_WINDOW_BITS) == Z_OK;
}

static stackdist_status decode(void *state, sd_flow *flow, stackdist_error *error) {
    return run(state, inflate, Z_NO_FLUSH, flow, error);
}

static void end_decoding(void *state) {
    inflateEnd(state);
}

static bool begin_encoding(void *state) {
    return deflateInit2((z_stream *)state, Z_DEFAULT_COMPRESSION, Z_DEFLATED, GZIP_WINDOW_BITS,
                        MEMORY_LEVEL, Z_DEFAULT_STRATEGY) == Z_OK;
}

static stackdist_status encode(void *state, sd_flow *flow, stackdist_error *error) {
    return run(state, deflate, flow->last ? Z_FINISH : Z_NO_FLUSH, flow, error);
}

static void end_encoding(void *state) {
    deflateEnd(state);
}

const sd_codec sd_gzip_codec = {
    .name = "gzip",
    .suffix = ".gz",
    .starts = starts,
    .decoder = {sizeof(z_stream), begin_decoding, decode, end_decoding},
    .encoder = {sizeof(z_stream), begin_encoding, encode, end_encoding},
};
