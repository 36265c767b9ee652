/* Pieces of text, and the numbers in them. */
#ifndef SD_TRACE_TEXT_SPAN_H
#define SD_TRACE_TEXT_SPAN_H

#include <string.h>

#include "base/ascii.h"
#include "base/digits.h"
#include "base/error.h"

typedef struct sd_span {
    const char *at;
    const char *end;
} sd_span;

static inline sd_span sd_span_of(const char *text) {
    return (sd_span){text, text + strlen(text)};
}

static inline size_t sd_length(sd_span span) {
    return (size_t)(span.end - span.at);
}

static inline bool sd_is_blank(char c) {
    return c == ' ' || c == '\t' || c == '\r';
}

/* The letter in lower case, if the span is one character; otherwise 0. */
static inline int sd_letter(sd_span span) {
    return sd_length(span) == 1 ? *span.at | ' ' : 0;
}

/* These three ignore case. */
static inline bool sd_same_text(sd_span a, sd_span b) {
    return sd_length(a) == sd_length(b) && sd_same_letters(a.at, b.at, sd_length(a));
}

static inline bool sd_starts_with(sd_span span, const char *text) {
    return sd_length(span) >= strlen(text) && sd_same_letters(span.at, text, strlen(text));
}

static inline bool sd_equals(sd_span span, const char *text) {
    return sd_same_text(span, sd_span_of(text));
}

/* Whether it is one of the words of `list`, which blanks separate. */
bool sd_is_one_of(sd_span span, const char *list);

/* Whether it is one of the ways to write that there is no value. */
static inline bool sd_is_missing(sd_span field) {
    return field.at == field.end || sd_is_one_of(field, "- na n/a nan null none nil ? \\n");
}

static inline bool sd_is_minus_one(sd_span field) {
    return sd_is_one_of(field, "-1 -1.0");
}

sd_span sd_trim_slowly(sd_span span);

/* Takes off blanks, no-break spaces and byte-order marks. */
static inline sd_span sd_trim(sd_span span) {
    while (span.at < span.end && sd_is_blank(*span.at))
        span.at++;
    while (span.at < span.end && sd_is_blank(span.end[-1]))
        span.end--;
    if (SD_UNLIKELY(span.at < span.end && ((*span.at | span.end[-1]) & 0x80)))
        return sd_trim_slowly(span);
    return span;
}

/* Takes the next run of non-blanks off `rest`; it is empty at the end. */
static inline sd_span sd_next_word(sd_span *rest) {
    while (rest->at < rest->end && sd_is_blank(*rest->at))
        rest->at++;
    sd_span word = {rest->at, rest->at};
    while (word.end < rest->end && !sd_is_blank(*word.end))
        word.end++;
    rest->at = word.end;
    return word;
}

/* Takes what comes before `mark` off `rest`, and the mark too; without one, all of it. */
static inline sd_span sd_take_until(sd_span *rest, char mark) {
    const char *found = memchr(rest->at, mark, sd_length(*rest));
    sd_span before = {rest->at, found ? found : rest->end};
    rest->at = found ? found + 1 : rest->end;
    return sd_trim(before);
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

/* Whether it starts like any number, such as "-1.5" or "0x1f". */
static inline bool sd_looks_numeric(sd_span span) {
    size_t sign = span.at < span.end && (*span.at == '-' || *span.at == '+' || *span.at == '.');
    return sd_length(span) > sign && sd_is_digit(span.at[sign]);
}

/* For sd_looks_rounded. */
bool sd_is_scientific(sd_span span);

/* Whether it is a long id as a spreadsheet or R has rounded it, such as 1.23457E+11. */
static inline bool sd_looks_rounded(sd_span span) {
    return SD_UNLIKELY(sd_length(span) >= 5 && span.end[-3] == '+') && sd_is_scientific(span);
}

/* The start of a span, fit to be shown in a message. */
typedef struct sd_excerpt {
    char text[64];
} sd_excerpt;
sd_excerpt sd_excerpt_of(sd_span span);

/* Says that the field called `what` is missing, or is not `expected`. */
void sd_set_bad_field(stackdist_error *error, const char *what, sd_span field,
                      const char *expected);
#define SD_BAD_FIELD(error, what, field, expected)                                                 \
    (sd_set_bad_field((error), (what), (field), (expected)), STACKDIST_ERROR_INPUT)

/* The parsers above, for a field called `what`. A 0x number is read as one in either base. */
static inline stackdist_status sd_read_number(sd_span field, unsigned base, const char *what,
                                              uint64_t *value, stackdist_error *error) {
    if (base == 16 || sd_has_hex_prefix(field) ? sd_parse_hex(field, value)
                                               : sd_parse_decimal(field, value))
        return STACKDIST_OK;
    return SD_BAD_FIELD(error, what, field,
                        base == 16 ? "a hexadecimal number below 2^64"
                                   : "a whole number below 2^64");
}

stackdist_status sd_read_processor(sd_span field, uint32_t *processor, stackdist_error *error);

/* One letter for a load or a store: r or l, w or s. */
stackdist_status sd_read_load_or_store(sd_span field, uint8_t *operation, stackdist_error *error);

/* Multiplies a field called `what` by its unit. */
stackdist_status sd_in_bytes(uint64_t *value, uint64_t unit, const char *what,
                             stackdist_error *error);

#endif
