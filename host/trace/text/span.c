#include "trace/text/span.h"

#include <stdio.h>

#include "stackdist/trace.h"

bool sd_is_one_of(sd_span span, const char *list) {
    for (sd_span rest = sd_span_of(list); rest.at < rest.end;)
        if (sd_same_text(sd_next_word(&rest), span))
            return true;
    return false;
}

sd_span sd_trim_slowly(sd_span span) {
    static const char *const paddings[] = {" ", "\t", "\r", "\xc2\xa0", "\xef\xbb\xbf"};
    for (size_t before = SIZE_MAX; sd_length(span) < before;) {
        before = sd_length(span);
        for (size_t i = 0; i < SD_COUNT_OF(paddings); i++) {
            size_t length = strlen(paddings[i]);
            if (sd_length(span) >= length && memcmp(span.at, paddings[i], length) == 0)
                span.at += length;
            if (sd_length(span) >= length && memcmp(span.end - length, paddings[i], length) == 0)
                span.end -= length;
        }
    }
    return span;
}

bool sd_parse_decimal(sd_span span, uint64_t *value) {
    uint64_t number = 0;
    for (const char *at = span.at; at < span.end; at++) {
        unsigned digit = (unsigned)(*at - '0');
        if (digit > 9 || (number >= UINT64_MAX / 10 && number > (UINT64_MAX - digit) / 10))
            return false;
        number = number * 10 + digit;
    }
    *value = number;
    return span.at < span.end;
}

bool sd_parse_hex(sd_span span, uint64_t *value) {
    if (sd_has_hex_prefix(span))
        span.at += 2;
    /* The first eight digits and the last eight, which may overlap. */
    if (sd_length(span) - 8 <= 8) {
        uint64_t first = sd_load_u64(span.at);
        uint64_t last = sd_load_u64(span.end - 8);
        *value = sd_hex_value(first) << 4 * (sd_length(span) - 8) | sd_hex_value(last);
        return (SD_NOT_HEX(first) | SD_NOT_HEX(last)) == 0;
    }
    uint64_t number = 0;
    unsigned bad = 0;
    for (const char *at = span.at; at < span.end; at++) {
        unsigned c = (unsigned char)*at;
        bad |= (unsigned)(c - '0' > 9) & (unsigned)((c | ' ') - 'a' > 5);
        bad |= (unsigned)(number >> 60);
        number = number << 4 | ((c & 15) + 9 * (c >> 6));
    }
    *value = number;
    return span.at < span.end && !bad;
}

bool sd_is_scientific(sd_span span) {
    uint64_t number = 0;
    sd_span mantissa = {span.at, span.end - 4};
    bool has_fraction = sd_length(mantissa) > 2 && (span.at[1] == '.' || span.at[1] == ',');
    return sd_is_digit(*span.at) && (*mantissa.end | ' ') == 'e' &&
           (has_fraction ? sd_parse_decimal((sd_span){span.at + 2, mantissa.end}, &number)
                         : sd_length(mantissa) == 1) &&
           sd_parse_decimal((sd_span){span.end - 2, span.end}, &number) && number >= 11;
}

sd_excerpt sd_excerpt_of(sd_span span) {
    sd_excerpt excerpt = {""};
    size_t length = SD_MIN(sd_length(span), sizeof excerpt.text - 4);
    for (size_t i = 0; i < length; i++)
        excerpt.text[i] = (char)(span.at[i] >= ' ' && span.at[i] <= '~' ? span.at[i]
                                 : span.at[i] == '\t'                   ? ' '
                                                                        : '?');
    snprintf(excerpt.text + length, 4, "%s", length < sd_length(span) ? "..." : "");
    return excerpt;
}

void sd_set_bad_field(stackdist_error *error, const char *what, sd_span field,
                      const char *expected) {
    if (field.at == field.end)
        sd_set_error(error, STACKDIST_ERROR_INPUT, "the %s is missing", what);
    else
        sd_set_error(error, STACKDIST_ERROR_INPUT, "the %s '%s' is not %s", what,
                     sd_excerpt_of(field).text, expected);
}

stackdist_status sd_read_processor(sd_span field, uint32_t *processor, stackdist_error *error) {
    uint64_t number = 0;
    if (!sd_parse_decimal(field, &number) || number > UINT32_MAX)
        return SD_BAD_FIELD(error, "processor", field, "a whole number below 2^32");
    *processor = (uint32_t)number;
    return STACKDIST_OK;
}

stackdist_status sd_read_load_or_store(sd_span field, uint8_t *operation, stackdist_error *error) {
    int letter = sd_letter(field);
    *operation = letter == 'w' || letter == 's' ? STACKDIST_WRITE : STACKDIST_READ;
    if (*operation == STACKDIST_READ && letter != 'r' && letter != 'l')
        return SD_BAD_FIELD(error, "operation", field, "r, w, l or s");
    return STACKDIST_OK;
}

stackdist_status sd_in_bytes(uint64_t *value, uint64_t unit, const char *what,
                             stackdist_error *error) {
    if (__builtin_mul_overflow(*value, unit, value))
        return SD_FAIL(error, STACKDIST_ERROR_INPUT, "the %s, in bytes, is past 2^64", what);
    return STACKDIST_OK;
}
