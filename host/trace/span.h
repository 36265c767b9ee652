/* Pieces of text, and the numbers in them. */
#ifndef SD_TRACE_SPAN_H
#define SD_TRACE_SPAN_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef struct sd_span {
    const char *at;
    const char *end;
} sd_span;

static inline size_t sd_length(sd_span span) {
    return (size_t)(span.end - span.at);
}

static inline bool sd_is_blank(char c) {
    return c == ' ' || c == '\t' || c == '\r';
}

static inline sd_span sd_trim(sd_span span) {
    while (span.at < span.end && sd_is_blank(*span.at))
        span.at++;
    while (span.at < span.end && sd_is_blank(span.end[-1]))
        span.end--;
    return span;
}

static inline bool sd_has_hex_prefix(sd_span span) {
    return sd_length(span) > 2 && span.at[0] == '0' && (span.at[1] | ' ') == 'x';
}

/* Each is false unless the whole span is one such number, below 2^64. */
bool sd_parse_decimal(sd_span span, uint64_t *value);
bool sd_parse_hex(sd_span span, uint64_t *value); /* with or without 0x */

/* A key is a number only if it is a 0x number, or a decimal without leading zeros. */
static inline bool sd_parse_key_number(sd_span span, uint64_t *value) {
    if (sd_length(span) > 1 && span.at[0] == '0')
        return sd_has_hex_prefix(span) && sd_parse_hex(span, value);
    return sd_parse_decimal(span, value);
}

#endif
