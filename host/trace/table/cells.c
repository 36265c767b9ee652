#include "trace/table/cells.h"

/* A spreadsheet shows a number from here on with an exponent, and saves only six of its digits. */
#define LEAST_ROUNDED 100000000000U

enum { MOST_DIGITS = 20 };

bool sd_is_spreadsheet_error(sd_span field) {
    return sd_is_one_of(field, "#N/A #DIV/0! #VALUE! #REF! #NAME? #NUM! #NULL!");
}

/* Exactly, and so without floating point. */
static bool parse_whole_float(sd_span field, uint64_t *value, bool *has_exponent) {
    sd_span mantissa = {field.at, field.at};
    while (mantissa.end < field.end && (*mantissa.end | ' ') != 'e')
        mantissa.end++;
    uint64_t exponent = 0;
    *has_exponent = mantissa.end < field.end;
    if (*has_exponent) {
        sd_span digits = {mantissa.end + 1, field.end};
        digits.at += digits.at < digits.end && *digits.at == '+';
        if (!sd_parse_decimal(digits, &exponent) || exponent > MOST_DIGITS)
            return false;
    }
    const char *point = memchr(mantissa.at, '.', sd_length(mantissa));
    if (!sd_parse_decimal((sd_span){mantissa.at, point ? point : mantissa.end}, value))
        return false;
    /* "1.000" may be a thousand. */
    if (!*has_exponent && point && mantissa.end - point > 3)
        return false;
    for (const char *at = point ? point + 1 : mantissa.end; at < mantissa.end || exponent > 0;) {
        int digit = at < mantissa.end ? *at++ : '0';
        if (exponent == 0
                ? digit != '0'
                : !sd_is_digit((char)digit) || __builtin_mul_overflow(*value, 10, value) ||
                      __builtin_add_overflow(*value, digit - '0', value))
            return false;
        exponent -= exponent > 0;
    }
    return true;
}

stackdist_status sd_read_cell_number(sd_span field, bool is_address, unsigned address_base,
                                     const char *what, uint64_t *value, stackdist_error *error) {
    if (is_address && address_base == 16) {
        field.end -= sd_length(field) > 2 && memcmp(field.end - 2, ".0", 2) == 0 ? 2 : 0;
        return sd_read_number(field, 16, what, value, error);
    }
    bool has_exponent = false;
    if (sd_parse_decimal(field, value))
        return STACKDIST_OK;
    if (!parse_whole_float(field, value, &has_exponent))
        return sd_read_number(field, 10, what, value, error);
    if (is_address && has_exponent && *value >= LEAST_ROUNDED)
        return SD_BAD_FIELD(error, what, field, "exact: a spreadsheet may have rounded it");
    return STACKDIST_OK;
}

char *sd_join_key_parts(const sd_key_part *parts, size_t count, char *key, sd_counts *counts) {
    for (const sd_key_part *part = parts; part < parts + count; part++) {
        if (part > parts)
            *key++ = ',';
        for (const char *at = part->text.at; at < part->text.end; at++) {
            if (count > 1 && (*at == ',' || *at == '\\'))
                *key++ = '\\';
            *key++ = *at;
            at += part->has_doubled_quote && *at == '"';
        }
        counts->rounded_keys += count > 1 && sd_looks_rounded(part->text);
    }
    return key;
}
