#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "trace/bytes/layers.h"

/* Enough for any one character. */
enum { LEAST_INPUT = 4 };

typedef struct decoder_source {
    sd_source base;
    sd_input coded;
    const sd_codec *codec;
    void *member; /* NULL between members */
} decoder_source;

static stackdist_status step(decoder_source *decoder, sd_flow *flow, stackdist_error *error) {
    const sd_codec *codec = decoder->codec;
    sd_input *coded = &decoder->coded;
    if (!decoder->member)
        SD_TRY(sd_coder_begin(&codec->decoder, &decoder->member, error));
    const char *out = flow->out;
    flow->in = coded->at;
    flow->in_end = coded->end;
    flow->last = coded->exhausted;
    stackdist_error cause;
    stackdist_status status = codec->decoder.step(decoder->member, flow, &cause);
    bool stuck = flow->in == coded->at && flow->out == out;
    coded->at += flow->in - coded->at;
    if (status != STACKDIST_OK)
        return SD_FAIL(error, status, "the %s stream %s near byte offset %" PRIu64 " (%s)",
                       codec->name,
                       status == STACKDIST_ERROR_INPUT ? "is corrupt" : "cannot be decoded",
                       sd_input_offset(coded), cause.message);
    if (flow->ended)
        sd_coder_end(&codec->decoder, &decoder->member);
    else if (stuck)
        return SD_FAIL(error, STACKDIST_ERROR_INPUT,
                       "the %s stream is cut: it stops unfinished at byte offset %" PRIu64,
                       codec->name, coded->end_offset);
    return STACKDIST_OK;
}

static stackdist_status read_decoded(sd_source *source, char *data, size_t capacity, size_t *got,
                                     stackdist_error *error) {
    decoder_source *decoder = (decoder_source *)source;
    sd_input *coded = &decoder->coded;
    sd_flow flow = {0};
    flow.out = data;
    flow.out_end = data + capacity;
    while (flow.out == data) {
        SD_TRY(sd_input_need(coded, LEAST_INPUT, error));
        if (!decoder->member && sd_input_ended(coded))
            break;
        /* xz, and tape blocking, pad members with zeros. */
        if (!decoder->member && sd_input_offset(coded) > 0 && *coded->at == '\0')
            coded->at++;
        else
            SD_TRY(step(decoder, &flow, error));
    }
    *got = (size_t)(flow.out - data);
    source->file_bytes = sd_input_file_bytes(coded);
    return STACKDIST_OK;
}

static void close_decoder(sd_source *source) {
    decoder_source *decoder = (decoder_source *)source;
    sd_coder_end(&decoder->codec->decoder, &decoder->member);
    sd_input_close(&decoder->coded);
    free(decoder);
}

stackdist_status sd_add_decoder(sd_input *input, const sd_codec *codec, stackdist_error *error) {
    decoder_source *decoder = NULL;
    SD_TRY(SD_ALLOCATE(decoder, 1, error));
    *decoder =
        (decoder_source){{.read = read_decoded, .close = close_decoder}, *input, codec, NULL};
    return sd_input_open(input, &decoder->base, error);
}
