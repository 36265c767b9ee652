#include <string.h>

#include "base/ascii.h"
#include "base/util.h"
#include "trace/bytes/layers.h"

enum { SIGNATURE_BYTES = 512, MAX_NESTING = 3 };

static const struct {
    size_t offset;
    const char *signature;
    size_t length;
    const char *advice;
} wrappings[] = {
    {257, "ustar\0", 6, "a tar archive; extract the trace, or pipe it in with tar -xOf"},
    {257, "ustar  \0", 8, "a tar archive; extract the trace, or pipe it in with tar -xOf"},
    {0, "PK\3\4", 4,
     "a zip archive (or a workbook); extract the trace, or pipe it in with unzip -p"},
    {0, "7z\xbc\xaf\x27\x1c", 6, "a 7-Zip archive; extract the trace first"},
    {0, "\4\x22M\x18", 4, "compressed with lz4; pipe it in with lz4 -dc"},
    {0, "version https://git-lfs", 23, "a Git LFS pointer, not the trace; run git lfs pull"},
};

static stackdist_status refuse_archives(const sd_input *input, stackdist_error *error) {
    for (size_t i = 0; i < SD_COUNT_OF(wrappings); i++)
        if (sd_input_available(input) >= wrappings[i].offset + wrappings[i].length &&
            memcmp(input->at + wrappings[i].offset, wrappings[i].signature, wrappings[i].length) ==
                0)
            return SD_FAIL(error, STACKDIST_ERROR_INPUT, "this is %s", wrappings[i].advice);
    return STACKDIST_OK;
}

static const sd_codec *codec_by_content(const sd_input *input) {
    const sd_codec *codec = NULL;
    for (size_t i = 0; (codec = sd_codec_at(i)) != NULL && !codec->starts(input->at);)
        i++;
    return codec;
}

stackdist_status sd_unwrap_compression(sd_input *input, const char *name, const char **found,
                                       stackdist_error *error) {
    const sd_codec *codec = NULL;
    *found = "none";
    if (name && !sd_same_word(name, "auto")) {
        SD_TRY(sd_find_codec(name, &codec, error));
        *found = codec ? codec->name : *found;
        return codec ? sd_add_decoder(input, codec, error) : STACKDIST_OK;
    }
    /* Web servers sometimes compress a compressed file again. */
    for (int depth = 0; depth <= MAX_NESTING; depth++) {
        SD_TRY(sd_input_need(input, SIGNATURE_BYTES, error));
        codec = codec_by_content(input);
        if (!codec)
            return refuse_archives(input, error);
        *found = depth == 0 ? codec->name : *found;
        SD_TRY(sd_add_decoder(input, codec, error));
    }
    return SD_FAIL(error, STACKDIST_ERROR_LIMIT, "this is compressed more than %d times over",
                   MAX_NESTING);
}

stackdist_status sd_unwrap_text(sd_input *input, stackdist_error *error) {
    /* UTF-32's little-endian mark starts with UTF-16's. */
    static const sd_codec *const encodings[] = {&sd_utf32le_codec, &sd_utf32be_codec,
                                                &sd_utf16le_codec, &sd_utf16be_codec};
    SD_TRY(sd_input_need(input, SIGNATURE_BYTES, error));
    for (size_t i = 0; i < SD_COUNT_OF(encodings); i++)
        if (encodings[i]->starts(input->at))
            return sd_add_decoder(input, encodings[i], error);
    return STACKDIST_OK;
}
