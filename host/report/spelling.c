#include "report/spelling.h"

#include <float.h>
#include <math.h>
#include <string.h>

#include "base/memory.h"
#include "base/util.h"

enum { SIGNIFICANT_DIGITS = 10, MOST_DECIMALS = 17 };

/* A curve may have millions of rows, and printf would take ten times as long as finding them. So
 * reals of everyday size are rounded here, exactly as it would. */
static bool is_everyday(double real) {
    return real >= 1e-4 && real < 1e9;
}

static uint64_t power_of_ten(int exponent) {
    uint64_t power = 1;
    while (exponent-- > 0)
        power *= 10;
    return power;
}

/* An everyday real times 10^decimals, rounded half to even. */
static uint64_t scaled(double real, int decimals) {
    int exponent = 0;
    uint64_t mantissa = (uint64_t)(frexp(real, &exponent) * 0x1p53);
    int shift = 53 - exponent;
    __uint128_t exact = (__uint128_t)mantissa * power_of_ten(decimals);
    return (uint64_t)((exact + ((__uint128_t)1 << (shift - 1)) - 1 + (exact >> shift & 1)) >>
                      shift);
}

static const char *with_point(uint64_t digits, int decimals, char text[static SD_NUMBER_TEXT]) {
    char *end = text + SD_NUMBER_TEXT - 1;
    *end = '\0';
    for (int i = 0; i < decimals; i++, digits /= 10)
        *--end = (char)('0' + digits % 10);
    if (decimals > 0)
        *--end = '.';
    return sd_digits_before(end, digits);
}

static const char *with_significant_digits(double real, char text[static SD_NUMBER_TEXT]) {
    static const double decades[] = {1e-3, 1e-2, 1e-1, 1,   1e1, 1e2, 1e3,
                                     1e4,  1e5,  1e6,  1e7, 1e8, 1e9};
    int decimals = SIGNIFICANT_DIGITS + 3;
    for (size_t i = 0; real >= decades[i]; i++)
        decimals--;
    uint64_t digits = scaled(real, decimals);
    for (; decimals > 0 && digits % 10 == 0; decimals--)
        digits /= 10;
    return with_point(digits, decimals, text);
}

const char *sd_spell_number(stackdist_value value, bool aligned, char text[static SD_NUMBER_TEXT]) {
    if (value.kind == STACKDIST_VALUE_INFINITE)
        return "inf";
    if (value.kind != STACKDIST_VALUE_REAL)
        return value.kind == STACKDIST_VALUE_COUNT ? with_point(value.as.count, 0, text) : "";
    double real = value.as.real;
    bool in_full = value.decimals == STACKDIST_ALL_DIGITS;
    if (is_everyday(real) && !aligned && !in_full)
        return with_significant_digits(real, text);
    if (is_everyday(real) && value.decimals >= 0 && value.decimals <= SIGNIFICANT_DIGITS)
        return with_point(scaled(real, value.decimals), value.decimals, text);

    if (aligned && !in_full && fabs(real) < 1e20)
        snprintf(text, SD_NUMBER_TEXT, "%.*f", SD_MIN(value.decimals, MOST_DECIMALS), real);
    else
        snprintf(text, SD_NUMBER_TEXT, "%.*g", in_full ? DBL_DIG : SIGNIFICANT_DIGITS, real);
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
