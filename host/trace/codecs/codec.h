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
    bool last;  /* no input follows in_end */
    bool ended; /* set by the step: a member is complete */
} sd_flow;

/* One direction of a codec, for one member. Errors give only the cause. */
typedef struct sd_coder {
    size_t state_size;
    /* Receives zeroed state. Returns false if memory ran out. `end` follows either way. */
    bool (*begin)(void *state);
    stackdist_status (*step)(void *state, sd_flow *flow, stackdist_error *error);
    void (*end)(void *state);
} sd_coder;

typedef struct sd_codec {
    const char *name;
    const char *suffix;
    /* At least 16 bytes are readable, zeros past the end of a shorter file. */
    bool (*starts)(const char *bytes);
    sd_coder decoder;
    sd_coder encoder;
} sd_codec;

extern const sd_codec sd_gzip_codec, sd_zstd_codec, sd_xz_codec, sd_bzip2_codec;

/* These decode to UTF-8, and do not encode. */
extern const sd_codec sd_utf16le_codec, sd_utf16be_codec, sd_utf32le_codec, sd_utf32be_codec;

/* The compressions, counted from 0; NULL past the last. */
const sd_codec *sd_codec_at(size_t index);

/* Sets `*codec` to NULL for "none". */
stackdist_status sd_find_codec(const char *name, const sd_codec **codec, stackdist_error *error);

stackdist_status sd_coder_begin(const sd_coder *coder, void **state, stackdist_error *error);
void sd_coder_end(const sd_coder *coder, void **state);

#endif
