#include <string.h>
#include <zstd.h>
#include <zstd_errors.h>

#include "trace/codecs/codec.h"

/* Archives of traces are often made with --long=31. */
enum { MAX_WINDOW_LOG = 31 };

typedef struct zstd_state {
    ZSTD_DCtx *decoder;
    ZSTD_CCtx *encoder;
} zstd_state;

/* A frame, or a skippable frame, with which pzstd starts its files. */
static bool starts(const char *bytes) {
    return memcmp(bytes, "\x28\xb5\x2f\xfd", 4) == 0 ||
           ((bytes[0] & 0xf0) == 0x50 && memcmp(bytes + 1, "\x2a\x4d\x18", 3) == 0);
}

static bool begin_decoding(void *state) {
    zstd_state *zstd = state;
    zstd->decoder = ZSTD_createDCtx();
    return zstd->decoder && !ZSTD_isError(ZSTD_DCtx_setParameter(zstd->decoder, ZSTD_d_windowLogMax,
                                                                 MAX_WINDOW_LOG));
}

static bool begin_encoding(void *state) {
    zstd_state *zstd = state;
    zstd->encoder = ZSTD_createCCtx();
    return zstd->encoder &&
           !ZSTD_isError(ZSTD_CCtx_setParameter(zstd->encoder, ZSTD_c_checksumFlag, 1));
}

static stackdist_status step(void *state, sd_flow *flow, stackdist_error *error) {
    zstd_state *zstd = state;
    ZSTD_inBuffer in = {flow->in, (size_t)(flow->in_end - flow->in), 0};
    ZSTD_outBuffer out = {flow->out, (size_t)(flow->out_end - flow->out), 0};
    size_t result = zstd->decoder ? ZSTD_decompressStream(zstd->decoder, &out, &in)
                                  : ZSTD_compressStream2(zstd->encoder, &out, &in,
                                                         flow->last ? ZSTD_e_end : ZSTD_e_continue);
    flow->in += in.pos;
    flow->out += out.pos;
    flow->ended = result == 0 && (zstd->decoder || flow->last);
    if (!ZSTD_isError(result))
        return STACKDIST_OK;
    bool no_memory = ZSTD_getErrorCode(result) == ZSTD_error_memory_allocation;
    return SD_FAIL(error, no_memory ? STACKDIST_ERROR_MEMORY : STACKDIST_ERROR_INPUT, "%s",
                   ZSTD_getErrorName(result));
}

static void end(void *state) {
    zstd_state *zstd = state;
    ZSTD_freeDCtx(zstd->decoder);
    ZSTD_freeCCtx(zstd->encoder);
}

const sd_codec sd_zstd_codec = {
    .name = "zstd",
    .suffix = ".zst",
    .starts = starts,
    .decoder = {sizeof(zstd_state), begin_decoding, step, end},
    .encoder = {sizeof(zstd_state), begin_encoding, step, end},
};
