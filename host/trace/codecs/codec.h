/* One interface over the compression libraries, and over iconv. */
#ifndef SD_TRACE_CODECS_CODEC_H
#define SD_TRACE_CODECS_CODEC_H

#include "base/error.h"

/* A step moves the pointers past what it has read and written. */
typedef struct sd_flow {
    const char *in;
    const char *in_end;
    char *out;
    char *out_end;
    bool last;        /* no input follows in_end */
    bool ended;       /* set by the step: a member is complete */
    bool block_ended; /* set by the step: a block that needs no other is complete */
} sd_flow;

/* One direction of a codec. An encoder writes one member, and a decoder reads one after another.
 * Errors give only the cause. */
typedef struct sd_coder {
    size_t state_size;
    /* Receives zeroed state. Returns false if memory ran out. `end` follows either way. */
    bool (*begin)(void *state);
    stackdist_status (*step)(void *state, sd_flow *flow, stackdist_error *error);
    void (*end)(void *state);
} sd_coder;

#define SD_END_NOT_IN_VIEW ((size_t)0)
#define SD_END_UNKNOWN SIZE_MAX

/* Finds segments, which can be decoded apart: members, or the blocks of an xz member. */
typedef struct sd_splitter {
    /* The size of the segment that starts at `bytes`, or one of the two values above. It may be a
     * guess, and may exceed `size`. `*scanned` starts at 0 and keeps the place between calls.
     * `decoder` is the state that has read up to some earlier segment's end. */
    size_t (*find_end)(const void *decoder, const uint8_t *bytes, size_t size, size_t *scanned);
    /* These two are for blocks only. The first readies `worker` for blocks of the member that
     * `decoder` is in. The second tells `decoder` of whole blocks that a worker has decoded, and
     * writes nothing that the other two read. */
    void (*enter_member)(void *worker, const void *decoder);
    stackdist_status (*skip_blocks)(void *decoder, const uint8_t *bytes, size_t size,
                                    stackdist_error *error);
} sd_splitter;

enum { SD_SIGNATURE_BYTES = 512 };

typedef struct sd_codec {
    const char *name;
    const char *suffix;
    /* At least 16 bytes are readable, zeros past the end of a shorter file. */
    bool (*starts)(const char *bytes);
    /* Optional, where `starts` can be true of a trace. It sees SD_SIGNATURE_BYTES, or the whole of
     * a shorter file. */
    bool (*confirms)(const char *bytes, size_t size);
    sd_coder decoder;
    sd_coder encoder;
    sd_splitter splitter; /* optional */
} sd_codec;

extern const sd_codec sd_gzip_codec, sd_zstd_codec, sd_xz_codec, sd_bzip2_codec;
extern const sd_codec sd_lz4_codec, sd_lzma_codec;

/* Of zstd and lz4 alike. */
bool sd_is_skippable_frame(const char *bytes);

/* What a zip archive needs of gzip: one stream without a header or trailer, and the checksum. */
extern const sd_coder sd_deflate_decoder;
uint32_t sd_crc32(uint32_t crc, const char *bytes, size_t size);

/* These decode to UTF-8, and do not encode. */
extern const sd_codec sd_utf16le_codec, sd_utf16be_codec, sd_utf32le_codec, sd_utf32be_codec;

/* The compressions, counted from 0; NULL past the last. */
const sd_codec *sd_codec_at(size_t index);

/* Sets `*codec` to NULL for "none". */
stackdist_status sd_find_codec(const char *name, const sd_codec **codec, stackdist_error *error);

/* Whether a file's name has this ending, in either case. */
bool sd_has_suffix(const char *name, const char *suffix);

stackdist_status sd_coder_begin(const sd_coder *coder, void **state, stackdist_error *error);
void sd_coder_end(const sd_coder *coder, void **state);

static inline size_t sd_little_endian(const uint8_t *bytes, size_t width) {
    size_t number = 0;
    while (width > 0)
        number = number << 8 | bytes[--width];
    return number;
}

#endif
