#include <stdlib.h>

#include "base/ascii.h"
#include "base/memory.h"
#include "base/util.h"
#include "stackdist/trace.h"
#include "trace/codecs/codec.h"

static const sd_codec *const codecs[] = {&sd_gzip_codec,  &sd_zstd_codec, &sd_xz_codec,
                                         &sd_bzip2_codec, &sd_lz4_codec,  &sd_lzma_codec};

const sd_codec *sd_codec_at(size_t index) {
    return index < SD_COUNT_OF(codecs) ? codecs[index] : NULL;
}

const char *stackdist_codec_name(size_t index) {
    return index < SD_COUNT_OF(codecs) ? codecs[index]->name : NULL;
}

static const char *choice_name(size_t index) {
    return index == 0 ? "none" : stackdist_codec_name(index - 1);
}

stackdist_status sd_find_codec(const char *name, const sd_codec **codec, stackdist_error *error) {
    size_t choice = 0;
    SD_TRY(sd_find_name("codec", name, choice_name, &choice, error));
    *codec = choice == 0 ? NULL : codecs[choice - 1];
    return STACKDIST_OK;
}

bool sd_has_suffix(const char *name, const char *suffix) {
    const char *ending = strrchr(name, '.');
    return ending && sd_same_word(ending, suffix);
}

stackdist_status sd_coder_begin(const sd_coder *coder, void **state, stackdist_error *error) {
    *state = sd_allocate(1, coder->state_size, error);
    if (*state && coder->begin(*state))
        return STACKDIST_OK;
    sd_coder_end(coder, state);
    return SD_FAIL(error, STACKDIST_ERROR_MEMORY, "out of memory while starting a codec");
}

void sd_coder_end(const sd_coder *coder, void **state) {
    if (*state)
        coder->end(*state);
    free(*state);
    *state = NULL;
}
