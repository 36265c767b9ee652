#include "base/quantity.h"

#include <stdlib.h>
#include <string.h>

#include "base/ascii.h"
#include "base/c_locale.h"
#include "base/need.h"
#include "base/util.h"
#include "stackdist/sizes.h"

static bool multiply(sd_quantity *quantity, uint64_t factor) {
    if (quantity->denominator % factor == 0) {
        quantity->denominator /= factor;
        return true;
    }
    return !__builtin_mul_overflow(quantity->numerator, factor, &quantity->numerator);
}

static bool parse_mantissa(const char **cursor, sd_quantity *quantity) {
    bool after_point = false;
    bool any_digit = false;
    for (; sd_is_digit(**cursor) || (**cursor == '.' && !after_point); ++*cursor) {
        if (**cursor == '.') {
            after_point = true;
            continue;
        }
        any_digit = true;
        if (__builtin_mul_overflow(quantity->numerator, 10U, &quantity->numerator) ||
            __builtin_add_overflow(quantity->numerator, **cursor - '0', &quantity->numerator) ||
            (after_point &&
             __builtin_mul_overflow(quantity->denominator, 10U, &quantity->denominator)))
            return false;
    }
    return any_digit;
}

static bool parse_exponent(const char **cursor, sd_quantity *quantity) {
    const char *at = *cursor;
    if ((*at != 'e' && *at != 'E') || !sd_is_digit(at[1 + (at[1] == '+')]))
        return true;
    unsigned exponent = 0;
    for (at += 1 + (at[1] == '+'); sd_is_digit(*at) && exponent < 100; at++)
        exponent = exponent * 10 + (unsigned)(*at - '0');
    *cursor = at;
    while (exponent-- > 0)
        if (!multiply(quantity, 10))
            return false;
    return true;
}

static bool parse_unit(const char *unit, sd_quantity *quantity) {
    static const char prefixes[] = "kmgtp";
    if (*unit == '\0')
        return true;
    if (strcmp(unit, "%") == 0) {
        quantity->unit = SD_UNIT_PERCENT;
        return !__builtin_mul_overflow(quantity->denominator, 100U, &quantity->denominator);
    }
    quantity->unit = SD_UNIT_BYTES;
    const char *prefix = strchr(prefixes, *unit | ' ');
    if (!prefix)
        return sd_same_word(unit, "b");
    unit++;
    return (*unit == '\0' || sd_same_word(unit, "b") || sd_same_word(unit, "ib") ||
            sd_same_word(unit, "i")) &&
           multiply(quantity, (uint64_t)1 << 10 * (prefix - prefixes + 1));
}

bool sd_parse_quantity(const char *text, size_t length, sd_quantity *quantity) {
    char copy[64] = "";
    while (length > 0 && text[length - 1] == ' ')
        length--;
    if (length >= sizeof copy)
        return false;
    memcpy(copy, text, length);
    const char *cursor = copy + strspn(copy, " ");
    *quantity = (sd_quantity){.denominator = 1};
    return parse_mantissa(&cursor, quantity) && parse_exponent(&cursor, quantity) &&
           parse_unit(cursor + strspn(cursor, " "), quantity);
}

bool sd_parse_real(const char *text, const char **end, double *real) {
    char *rest = NULL;
    locale_t earlier = sd_enter_c_locale();
    *real = strtod(text, &rest);
    sd_leave_c_locale(earlier);
    if (end)
        *end = rest;
    return rest != text && (end || *rest == '\0');
}

stackdist_status stackdist_parse_count(const char *text, uint64_t *count, stackdist_error *error) {
    SD_NEED(text, error);
    SD_NEED(count, error);
    sd_quantity quantity;
    if (!sd_parse_quantity(text, strlen(text), &quantity) || quantity.unit != SD_UNIT_NONE ||
        quantity.numerator % quantity.denominator != 0)
        return SD_FAIL(error, STACKDIST_ERROR_USAGE,
                       "'%s' is not a whole number below 2^64, such as 1000 or 2e6", text);
    *count = quantity.numerator / quantity.denominator;
    return STACKDIST_OK;
}

stackdist_status stackdist_parse_bytes(const char *text, uint64_t *bytes, stackdist_error *error) {
    SD_NEED(text, error);
    SD_NEED(bytes, error);
    sd_quantity quantity;
    if (!sd_parse_quantity(text, strlen(text), &quantity) || quantity.unit == SD_UNIT_PERCENT ||
        (quantity.unit == SD_UNIT_NONE && quantity.numerator % quantity.denominator != 0))
        return SD_FAIL(error, STACKDIST_ERROR_USAGE,
                       "'%s' is not a number of bytes, such as 4096, 32KiB or 1.5G", text);
    *bytes = quantity.numerator / quantity.denominator;
    return STACKDIST_OK;
}
