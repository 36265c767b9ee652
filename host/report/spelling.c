#include "report/spelling.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

#include "base/memory.h"
#include "base/util.h"

const char *sd_spell_number(stackdist_value value, bool aligned, char text[static SD_NUMBER_TEXT]) {
    text[0] = '\0';
    if (value.kind == STACKDIST_VALUE_COUNT)
        snprintf(text, SD_NUMBER_TEXT, "%" PRIu64, value.as.count);
    if (value.kind != STACKDIST_VALUE_REAL)
        return text;
    if (aligned && fabs(value.as.real) < 1e20)
        snprintf(text, SD_NUMBER_TEXT, "%.*f", SD_MIN(value.decimals, 17), value.as.real);
    else
        snprintf(text, SD_NUMBER_TEXT, "%.10g", value.as.real);
    char *point = text + strspn(text, "-0123456789");
    size_t point_length = strcspn(point, "0123456789e");
    if (point_length > 0) {
        *point = '.';
        memmove(point + 1, point + point_length, strlen(point + point_length) + 1);
    }
    return text;
}

/* The length of the character at `text`, or 0 if it is not valid. */
static size_t sequence_length(const unsigned char *text) {
    static const uint32_t least[] = {0, 0, 0x80, 0x800, 0x10000};
    if (text[0] < 0x80)
        return 1;
    size_t length = (size_t)__builtin_clz(~((unsigned)text[0] << 24));
    if (length < 2 || length > 4)
        return 0;
    uint32_t code = text[0] & 0x7fU >> length;
    for (size_t i = 1; i < length; i++) {
        if ((text[i] & 0xc0) != 0x80)
            return 0;
        code = code << 6 | (text[i] & 0x3fU);
    }
    bool surrogate = code >= 0xd800 && code <= 0xdfff;
    /* XML cannot hold U+FFFE or U+FFFF. */
    return code >= least[length] && code <= 0x10ffff && !surrogate && code >> 1 != 0x7fff ? length
                                                                                          : 0;
}

stackdist_status sd_copy_as_utf8(const char *text, char **copy, stackdist_error *error) {
    static const char replacement[] = {'\xef', '\xbf', '\xbd'};
    SD_TRY(SD_ALLOCATE(*copy, sizeof replacement * strlen(text) + 1, error));
    for (char *out = *copy; *text;) {
        size_t length = sequence_length((const unsigned char *)text);
        size_t written = length ? length : sizeof replacement;
        memcpy(out, length ? text : replacement, written);
        out += written;
        text += SD_MAX(length, 1);
    }
    return STACKDIST_OK;
}

size_t sd_text_width(const char *text) {
    size_t width = 0;
    for (; *text; text++)
        width += (*text & 0xc0) != 0x80;
    return width;
}
