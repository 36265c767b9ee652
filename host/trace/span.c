#include "trace/span.h"

bool sd_parse_decimal(sd_span span, uint64_t *value) {
    uint64_t number = 0;
    for (const char *at = span.at; at < span.end; at++) {
        unsigned digit = (unsigned)(*at - '0');
        if (digit > 9 || __builtin_mul_overflow(number, 10U, &number) ||
            __builtin_add_overflow(number, digit, &number))
            return false;
    }
    *value = number;
    return span.at < span.end;
}

bool sd_parse_hex(sd_span span, uint64_t *value) {
    if (sd_has_hex_prefix(span))
        span.at += 2;
    uint64_t number = 0;
    for (const char *at = span.at; at < span.end; at++) {
        unsigned c = (unsigned char)*at;
        if (((c - '0' > 9) & ((c | ' ') - 'a' > 5)) | (number >> 60 != 0))
            return false;
        number = number << 4 | ((c & 15) + 9 * (c >> 6));
    }
    *value = number;
    return span.at < span.end;
}
