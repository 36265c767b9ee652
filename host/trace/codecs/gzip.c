/* With ISA-L, zlib still reads each header, which ISA-L misreads if it comes in two parts. */
#define ZLIB_CONST
#include <string.h>
#include <zlib.h>
#ifdef SD_HAVE_ISAL
#include <isa-l/crc.h>
#include <isa-l/igzip_lib.h>
#endif

#include "trace/codecs/codec.h"

enum { GZIP_WINDOW_BITS = 16 + MAX_WBITS, MEMORY_LEVEL = 8 };

typedef struct gzip_decoder {
    z_stream zlib;
#ifdef SD_HAVE_ISAL
    bool past_header;
    struct inflate_state isal;
#endif
} gzip_decoder;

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
    return inflateInit2(&((gzip_decoder *)state)->zlib, GZIP_WINDOW_BITS) == Z_OK;
}

#ifdef SD_HAVE_ISAL
uint32_t sd_crc32(uint32_t crc, const char *bytes, size_t size) {
    return crc32_gzip_refl(crc, (const unsigned char *)bytes, size);
}

static bool begin_raw_decoding(void *state) {
    gzip_decoder *gzip = state;
    isal_inflate_init(&gzip->isal);
    gzip->past_header = true;
    return true;
}

static stackdist_status read_header(gzip_decoder *gzip, sd_flow *flow, stackdist_error *error) {
    enum { BEFORE_A_BLOCK = 128 };
    SD_TRY(run(&gzip->zlib, inflate, Z_BLOCK, flow, error));
    gzip->past_header = (gzip->zlib.data_type & BEFORE_A_BLOCK) != 0;
    if (gzip->past_header) {
        inflateReset(&gzip->zlib);
        /* What a corrupt member decodes to must not depend on the tables of an earlier one. */
        memset(&gzip->isal, 0, sizeof gzip->isal);
        isal_inflate_init(&gzip->isal);
        gzip->isal.crc_flag = ISAL_GZIP_NO_HDR_VER;
    }
    return STACKDIST_OK;
}

static stackdist_status decode(void *state, sd_flow *flow, stackdist_error *error) {
    gzip_decoder *gzip = state;
    if (!gzip->past_header)
        return read_header(gzip, flow, error);
    struct inflate_state *isal = &gzip->isal;
    isal->next_in = (uint8_t *)flow->in;
    isal->avail_in = (uint32_t)(flow->in_end - flow->in);
    isal->next_out = (uint8_t *)flow->out;
    isal->avail_out = (uint32_t)(flow->out_end - flow->out);
    int result = isal_inflate(isal);
    flow->in = (const char *)isal->next_in;
    /* After bad data, ISA-L does not promise to have written all the output that it counts. */
    if (result != ISAL_DECOMP_OK && result != ISAL_INCORRECT_CHECKSUM)
        return SD_FAIL(error, STACKDIST_ERROR_INPUT, "%s",
                       result == ISAL_INVALID_LOOKBACK ? "invalid distance too far back"
                       : result == ISAL_INVALID_BLOCK  ? "invalid block"
                                                       : "invalid code");
    flow->out = (char *)isal->next_out;
    if (result == ISAL_INCORRECT_CHECKSUM)
        return SD_FAIL(error, STACKDIST_ERROR_INPUT, "incorrect data check");
    flow->ended = isal->block_state == ISAL_BLOCK_FINISH;
    gzip->past_header = !flow->ended;
    return STACKDIST_OK;
}
#else
uint32_t sd_crc32(uint32_t crc, const char *bytes, size_t size) {
    return (uint32_t)crc32_z(crc, (const Bytef *)bytes, size);
}

static bool begin_raw_decoding(void *state) {
    return inflateInit2(&((gzip_decoder *)state)->zlib, -MAX_WBITS) == Z_OK;
}

static stackdist_status decode(void *state, sd_flow *flow, stackdist_error *error) {
    gzip_decoder *gzip = state;
    SD_TRY(run(&gzip->zlib, inflate, Z_NO_FLUSH, flow, error));
    if (flow->ended)
        inflateReset(&gzip->zlib);
    return STACKDIST_OK;
}
#endif

static void end_decoding(void *state) {
    inflateEnd(&((gzip_decoder *)state)->zlib);
}

/* Only bgzip's members give their size, less one, in an extra field of the header. */
static size_t find_end(const void *decoder, const uint8_t *bytes, size_t size, size_t *scanned) {
    enum { FLAGS_AT = 3, HAS_EXTRA = 4, FIELD_AT = 12, SIZE_AT = 16 };
    (void)decoder;
    *scanned = 0;
    if (size < SIZE_AT + 2)
        return SD_END_NOT_IN_VIEW;
    if (!starts((const char *)bytes) || !(bytes[FLAGS_AT] & HAS_EXTRA) ||
        memcmp(bytes + FIELD_AT, "BC\2\0", 4) != 0)
        return SD_END_UNKNOWN;
    return sd_little_endian(bytes + SIZE_AT, 2) + 1;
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

const sd_coder sd_deflate_decoder = {sizeof(gzip_decoder), begin_raw_decoding, decode,
                                     end_decoding};

const sd_codec sd_gzip_codec = {
    .name = "gzip",
    .suffix = ".gz",
    .starts = starts,
    .decoder = {sizeof(gzip_decoder), begin_decoding, decode, end_decoding},
    .encoder = {sizeof(z_stream), begin_encoding, encode, end_encoding},
    .splitter = {.find_end = find_end},
};
