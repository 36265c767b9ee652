/* LZ4 frames. The library passes over skippable frames, and checks the checksums that there are. */
#include <lz4frame.h>
#include <string.h>

#include "base/util.h"
#include "trace/codecs/codec.h"

enum { BLOCK_BYTES = 64 << 10 };

/* The library writes only where the worst case fits, so a block waits here to be given out. */
typedef struct lz4_encoder {
    LZ4F_cctx *context;
    enum { NOT_BEGUN, IN_FRAME, FRAME_ENDED } stage;
    size_t given;
    size_t staged;
    char staging[2 * BLOCK_BYTES];
} lz4_encoder;

static bool starts(const char *bytes) {
    return memcmp(bytes, "\4\x22M\x18", 4) == 0;
}

/* The codes themselves are not part of the shared library's interface. */
static stackdist_status status_of(size_t result, stackdist_error *error) {
    if (!LZ4F_isError(result))
        return STACKDIST_OK;
    const char *name = LZ4F_getErrorName(result);
    if (strstr(name, "allocation"))
        return SD_FAIL(error, STACKDIST_ERROR_MEMORY, "out of memory");
    return SD_FAIL(error, STACKDIST_ERROR_INPUT, "%s",
                   strstr(name, "hecksum")     ? "incorrect checksum"
                   : strstr(name, "frameType") ? "not the start of a frame"
                                               : "bad data");
}

static bool begin_decoding(void *state) {
    return !LZ4F_isError(LZ4F_createDecompressionContext(state, LZ4F_VERSION));
}

static stackdist_status decode(void *state, sd_flow *flow, stackdist_error *error) {
    size_t in = (size_t)(flow->in_end - flow->in);
    size_t out = (size_t)(flow->out_end - flow->out);
    size_t result = LZ4F_decompress(*(LZ4F_dctx **)state, flow->out, &out, flow->in, &in, NULL);
    SD_TRY(status_of(result, error));
    flow->in += in;
    flow->out += out;
    flow->ended = result == 0;
    return STACKDIST_OK;
}

static void end_decoding(void *state) {
    LZ4F_freeDecompressionContext(*(LZ4F_dctx **)state);
}

static bool begin_encoding(void *state) {
    lz4_encoder *lz4 = state;
    return !LZ4F_isError(LZ4F_createCompressionContext(&lz4->context, LZ4F_VERSION));
}

static size_t stage_more(lz4_encoder *lz4, sd_flow *flow) {
    static const LZ4F_preferences_t preferences = {
        .frameInfo.contentChecksumFlag = LZ4F_contentChecksumEnabled, .autoFlush = 1};
    if (lz4->stage == NOT_BEGUN) {
        lz4->stage = IN_FRAME;
        return LZ4F_compressBegin(lz4->context, lz4->staging, sizeof lz4->staging, &preferences);
    }
    const char *block = flow->in;
    size_t size = SD_MIN((size_t)(flow->in_end - block), BLOCK_BYTES);
    flow->in += size;
    if (size > 0 || !flow->last)
        return LZ4F_compressUpdate(lz4->context, lz4->staging, sizeof lz4->staging, block, size,
                                   NULL);
    lz4->stage = FRAME_ENDED;
    return LZ4F_compressEnd(lz4->context, lz4->staging, sizeof lz4->staging, NULL);
}

static stackdist_status encode(void *state, sd_flow *flow, stackdist_error *error) {
    lz4_encoder *lz4 = state;
    if (lz4->given == lz4->staged) {
        size_t result = stage_more(lz4, flow);
        SD_TRY(status_of(result, error));
        lz4->given = 0;
        lz4->staged = result;
    }
    size_t count = SD_MIN(lz4->staged - lz4->given, (size_t)(flow->out_end - flow->out));
    memcpy(flow->out, lz4->staging + lz4->given, count);
    flow->out += count;
    lz4->given += count;
    flow->ended = lz4->stage == FRAME_ENDED && lz4->given == lz4->staged;
    return STACKDIST_OK;
}

static void end_encoding(void *state) {
    LZ4F_freeCompressionContext(((lz4_encoder *)state)->context);
}

const sd_codec sd_lz4_codec = {
    .name = "lz4",
    .suffix = ".lz4",
    .starts = starts,
    .decoder = {sizeof(LZ4F_dctx *), begin_decoding, decode, end_decoding},
    .encoder = {sizeof(lz4_encoder), begin_encoding, encode, end_encoding},
};
