/* UTF-16 and UTF-32, known by a byte-order mark or by the zeros between ASCII characters. */
#include <errno.h>
#include <iconv.h>
#include <string.h>

#include "trace/codecs/codec.h"

static bool starts_as(const char *bytes, size_t width, bool big_endian) {
    for (size_t first = 0; first < 8; first += width) {
        uint32_t unit = 0;
        for (size_t i = 0; i < width; i++)
            unit = unit << 8 | (unsigned char)bytes[first + (big_endian ? i : width - 1 - i)];
        if (first == 0 && unit == 0xfeff)
            return true;
        /* Without a mark, UTF-32 text looks just like a trace of small 32-bit keys. */
        if (width == 4 || unit < '\t' || unit > '~')
            return false;
    }
    return true;
}

static bool is_open(iconv_t converter) {
    return (intptr_t)converter != -1;
}

static stackdist_status step(void *state, sd_flow *flow, stackdist_error *error) {
    size_t in_left = (size_t)(flow->in_end - flow->in);
    size_t out_left = (size_t)(flow->out_end - flow->out);
    char *in = (char *)flow->in;
    size_t result = iconv(*(iconv_t *)state, &in, &in_left, &flow->out, &out_left);
    flow->in = in;
    flow->ended = flow->last && in_left == 0;
    if (result == (size_t)-1 && errno == EILSEQ)
        return SD_FAIL(error, STACKDIST_ERROR_INPUT, "not a character");
    return STACKDIST_OK;
}

static void end(void *state) {
    if (is_open(*(iconv_t *)state))
        iconv_close(*(iconv_t *)state);
}

#define DEFINE_ENCODING(id, encoding, width, big_endian)                                           \
    static bool starts_##id(const char *bytes) {                                                   \
        return starts_as(bytes, width, big_endian);                                                \
    }                                                                                              \
    static bool begin_##id(void *state) {                                                          \
        *(iconv_t *)state = iconv_open("UTF-8", encoding);                                         \
        return is_open(*(iconv_t *)state);                                                         \
    }                                                                                              \
    const sd_codec sd_##id##_codec = {.name = (encoding),                                          \
                                      .starts = starts_##id,                                       \
                                      .decoder = {sizeof(iconv_t), begin_##id, step, end}}

DEFINE_ENCODING(utf16le, "UTF-16LE", 2, false);
DEFINE_ENCODING(utf16be, "UTF-16BE", 2, true);
DEFINE_ENCODING(utf32le, "UTF-32LE", 4, false);
DEFINE_ENCODING(utf32be, "UTF-32BE", 4, true);
