/* The JSON loops of scan.h. The including file defines:
 *
 *   STRIP_BYTES        how many bytes these two look at
 *   plain_run(text)    how many come before a quote, a backslash or a control character
 *   equal_run(a, b)    how many are the same in both
 *
 * skip_value is the only definition of a valid value, for the careful parser and for shapes. It
 * follows RFC 8259, but takes any byte from 0x80 on, since servers log whatever they were sent.
 */
#include "base/digits.h"
#include "scan/json.h"

SD_INLINE bool is_json_digit(char byte) {
    return (unsigned)(byte - '0') <= 9;
}

/* How many bytes after the backslash are right, and whether that is all of the escape. */
SD_INLINE size_t measure_escape(const char *after, bool *is_whole) {
    *is_whole = *after == '"' || *after == '/' || *after == '\\' || *after == 'n' ||
                *after == 't' || *after == 'r' || *after == 'b' || *after == 'f';
    if (*after != 'u')
        return *is_whole;
    size_t length = 1;
    while (length < 5 &&
           (is_json_digit(after[length]) || (unsigned)((after[length] | ' ') - 'a') <= 5))
        length++;
    *is_whole = length == 5;
    return length;
}

SD_INLINE sd_json_end skip_string(const char *at) {
    sd_json_kind kind = SD_JSON_STRING;
    for (at++;;) {
        size_t run = plain_run(at);
        for (; run == STRIP_BYTES; run = plain_run(at))
            at += STRIP_BYTES;
        at += run;
        if (!SD_UNLIKELY(*at != '"'))
            return (sd_json_end){at + 1, kind};
        bool is_whole = false;
        if (*at == '\\')
            at += 1 + measure_escape(at + 1, &is_whole);
        if (!is_whole)
            return (sd_json_end){at, SD_JSON_MALFORMED};
        kind = SD_JSON_ESCAPED;
    }
}

SD_INLINE const char *skip_digits(const char *at) {
    uint64_t others = 0;
    while ((others = sd_not_decimal(sd_load_u64(at))) == 0)
        at += 8;
    return at + (unsigned)__builtin_ctzll(others) / 8;
}

/* `at` is a digit. */
SD_INLINE sd_json_end skip_number(const char *at) {
    const char *end = skip_digits(at);
    if (SD_UNLIKELY((*at == '0') & (end > at + 1)))
        return (sd_json_end){at + 1, SD_JSON_MALFORMED};
    if (*end != '.' && (*end | ' ') != 'e')
        return (sd_json_end){end, SD_JSON_INTEGER};
    if (*end == '.') {
        if (!is_json_digit(*++end))
            return (sd_json_end){end, SD_JSON_MALFORMED};
        end = skip_digits(end);
    }
    if ((*end | ' ') == 'e') {
        end += end[1] == '+' || end[1] == '-' ? 2 : 1;
        if (!is_json_digit(*end))
            return (sd_json_end){end, SD_JSON_MALFORMED};
        end = skip_digits(end);
    }
    return (sd_json_end){end, SD_JSON_REAL};
}

SD_INLINE sd_json_end skip_word(const char *at, const char *word, sd_json_kind kind) {
    if (memcmp(at, word, strlen(word)) == 0)
        return (sd_json_end){at + strlen(word), kind};
    while (*at == *word++)
        at++;
    return (sd_json_end){at, SD_JSON_MALFORMED};
}

SD_INLINE sd_json_end skip_scalar(const char *at) {
    if (*at == '"')
        return skip_string(at);
    if (is_json_digit(*at))
        return skip_number(at);
    if (*at == '-')
        return is_json_digit(at[1]) ? skip_number(at + 1)
                                    : (sd_json_end){at + 1, SD_JSON_MALFORMED};
    if (*at == 't')
        return skip_word(at, "true", SD_JSON_BOOLEAN);
    if (*at == 'f')
        return skip_word(at, "false", SD_JSON_BOOLEAN);
    return skip_word(at, "null", SD_JSON_NULL);
}

/* A member's name, its colon and the blanks round that. */
SD_INLINE sd_json_end skip_name(const char *at, const char *end) {
    sd_json_end name = *at == '"' ? skip_string(at) : (sd_json_end){at, SD_JSON_MALFORMED};
    if (SD_UNLIKELY(sd_is_json_fault(name.kind)))
        return name;
    at = sd_skip_json_blanks(name.at, end);
    if (SD_UNLIKELY(*at != ':'))
        return (sd_json_end){at, SD_JSON_MALFORMED};
    return (sd_json_end){sd_skip_json_blanks(at + 1, end), SD_JSON_STRING};
}

SD_INLINE bool opens_container(char byte) {
    return (byte | ' ') == '{';
}

static sd_json_end skip_container(const char *at, const char *end) {
    const sd_json_kind kind = *at == '{' ? SD_JSON_OBJECT : SD_JSON_ARRAY;
    char outer_closers[SD_JSON_DEPTH];
    char closer = 0;
    size_t depth = 0;
    for (;;) {
        bool is_first = opens_container(*at);
        if (is_first) {
            if (SD_UNLIKELY(depth == SD_JSON_DEPTH))
                return (sd_json_end){at, SD_JSON_TOO_DEEP};
            outer_closers[depth++] = closer;
            closer = *at++ == '{' ? '}' : ']';
        } else {
            sd_json_end scalar = skip_scalar(at);
            if (SD_UNLIKELY(sd_is_json_fault(scalar.kind)))
                return scalar;
            at = scalar.at;
        }
        for (at = sd_skip_json_blanks(at, end); depth > 0 && *at == closer; is_first = false) {
            closer = outer_closers[--depth];
            if (depth == 0)
                return (sd_json_end){at + 1, kind};
            at = sd_skip_json_blanks(at + 1, end);
        }
        if (!is_first) {
            if (SD_UNLIKELY(*at != ','))
                return (sd_json_end){at, SD_JSON_MALFORMED};
            at = sd_skip_json_blanks(at + 1, end);
        }
        if (closer == '}') {
            sd_json_end name = skip_name(at, end);
            if (SD_UNLIKELY(sd_is_json_fault(name.kind)))
                return name;
            at = name.at;
        }
    }
}

SD_INLINE sd_json_end skip_value(const char *at, const char *end) {
    if (*at == '"')
        return skip_string(at);
    if (is_json_digit(*at))
        return skip_number(at);
    return opens_container(*at) ? skip_container(at, end) : skip_scalar(at);
}

static sd_json_end skip_json(const char *at, const char *end) {
    return skip_value(at, end);
}

/* A shape has no line end, so this stops within a strip of the line's. */
SD_INLINE bool repeats_bytes(const char *at, const char *bytes, size_t length) {
    for (; SD_UNLIKELY(length > STRIP_BYTES); length -= STRIP_BYTES) {
        if (equal_run(at, bytes) < STRIP_BYTES)
            return false;
        at += STRIP_BYTES;
        bytes += STRIP_BYTES;
    }
    return equal_run(at, bytes) >= length;
}

static bool fit_json(const sd_json_shape *shape, const char *at, const char *end,
                     sd_json_value *fields) {
    const sd_json_step *last = shape->steps + shape->step_count - 1;
    for (const sd_json_step *step = shape->steps;; step++) {
        if (SD_UNLIKELY(!repeats_bytes(at, shape->text + step->offset, step->length)))
            return false;
        at += step->length;
        if (step == last)
            return at == end;
        sd_json_end value = skip_value(at, end);
        if (SD_UNLIKELY(sd_is_json_fault(value.kind)))
            return false;
        fields[step->field] = (sd_json_value){at, value.at, value.kind};
        at = value.at;
    }
}
