#include <string.h>
#include <zstd.h>
#include <zstd_errors.h>

#include "trace/codecs/codec.h"

/* Archives of traces are often made with --long=31. */
enum { MAX_WINDOW_LOG = 31 };

/* From RFC 8878. */
enum { DESCRIPTOR_AT = 4, WINDOW_AT = 5, SINGLE_SEGMENT = 0x20, HAS_CHECKSUM = 4 };
enum { SKIPPABLE_HEADER_BYTES = 8, BLOCK_HEADER_BYTES = 3, RUN_BLOCK = 1, CHECKSUM_BYTES = 4 };

typedef struct zstd_state {
    ZSTD_DCtx *decoder;
    ZSTD_CCtx *encoder;
    bool in_frame;
    int window; /* as the last frame's header gave it, or -1 for a single segment */
} zstd_state;

static bool starts_frame(const void *bytes) {
    return memcmp(bytes, "\x28\xb5\x2f\xfd", 4) == 0;
}

bool sd_is_skippable_frame(const char *bytes) {
    return (bytes[0] & 0xf0) == 0x50 && memcmp(bytes + 1, "\x2a\x4d\x18", 3) == 0;
}

/* A frame, or a skippable frame, with which pzstd starts its files. */
static bool starts(const char *bytes) {
    return starts_frame(bytes) || sd_is_skippable_frame(bytes);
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

/* A context keeps its buffer, and in one that is larger than the frame's window a corrupt offset
 * can go unnoticed. So a context is reused only for frames with the same window. */
static bool prepare_for_frame(zstd_state *zstd, const sd_flow *flow) {
    if (flow->in_end - flow->in <= WINDOW_AT || !starts_frame(flow->in))
        return true;
    int window = flow->in[DESCRIPTOR_AT] & SINGLE_SEGMENT ? -1 : (uint8_t)flow->in[WINDOW_AT];
    if (window == zstd->window)
        return true;
    zstd->window = window;
    ZSTD_freeDCtx(zstd->decoder);
    return begin_decoding(zstd);
}

static stackdist_status decode(void *state, sd_flow *flow, stackdist_error *error) {
    zstd_state *zstd = state;
    if (!zstd->in_frame && !prepare_for_frame(zstd, flow))
        return SD_FAIL(error, STACKDIST_ERROR_MEMORY, "out of memory");
    SD_TRY(step(zstd, flow, error));
    zstd->in_frame = !flow->ended;
    return STACKDIST_OK;
}

static size_t frame_header_size(uint8_t descriptor) {
    static const uint8_t dictionary_bytes[] = {0, 1, 2, 4};
    /* A single segment has no window byte, and at least one byte of content size. */
    static const uint8_t window_and_size_bytes[2][4] = {{1, 3, 5, 9}, {1, 2, 4, 8}};
    return (size_t)WINDOW_AT + dictionary_bytes[descriptor & 3] +
           window_and_size_bytes[(descriptor & SINGLE_SEGMENT) != 0][descriptor >> 6];
}

/* Walks the blocks' headers. ZSTD_findFrameCompressedSize cannot resume where it stopped. */
static size_t find_end(const void *decoder, const uint8_t *bytes, size_t size, size_t *scanned) {
    (void)decoder;
    if (size < SKIPPABLE_HEADER_BYTES)
        return SD_END_NOT_IN_VIEW;
    if (!starts((const char *)bytes))
        return SD_END_UNKNOWN;
    if (!starts_frame(bytes))
        return SKIPPABLE_HEADER_BYTES + sd_little_endian(bytes + 4, 4);
    if (*scanned == 0)
        *scanned = frame_header_size(bytes[DESCRIPTOR_AT]);
    while (*scanned + BLOCK_HEADER_BYTES <= size) {
        size_t header = sd_little_endian(bytes + *scanned, BLOCK_HEADER_BYTES);
        size_t end =
            *scanned + BLOCK_HEADER_BYTES + ((header >> 1 & 3) == RUN_BLOCK ? 1 : header >> 3);
        if (header & 1)
            return end + (bytes[DESCRIPTOR_AT] & HAS_CHECKSUM ? CHECKSUM_BYTES : 0);
        *scanned = end;
    }
    return SD_END_NOT_IN_VIEW;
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
    .decoder = {sizeof(zstd_state), begin_decoding, decode, end},
    .encoder = {sizeof(zstd_state), begin_encoding, step, end},
    .splitter = {.find_end = find_end},
};
