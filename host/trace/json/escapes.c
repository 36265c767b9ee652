#include "trace/json/escapes.h"

enum { UNIT_BYTES = 6, FIRST_HALF = 0xd800, SECOND_HALF = 0xdc00, HALF_BITS = 10 };

static uint32_t unit_at(const char *escape) {
    return (uint32_t)sd_hex_value(sd_load_digits(escape + UNIT_BYTES, 4));
}

static bool is_half(uint32_t unit, uint32_t half) {
    return unit >> HALF_BITS == half >> HALF_BITS;
}

static uint32_t take_code_point(sd_span *text) {
    uint32_t unit = unit_at(text->at);
    text->at += UNIT_BYTES;
    if (!is_half(unit, FIRST_HALF) || sd_length(*text) < UNIT_BYTES ||
        memcmp(text->at, "\\u", 2) != 0 || !is_half(unit_at(text->at), SECOND_HALF))
        return unit;
    uint32_t second = unit_at(text->at);
    text->at += UNIT_BYTES;
    return 0x10000 + ((unit - FIRST_HALF) << HALF_BITS) + (second - SECOND_HALF);
}

static char *put_utf8(uint32_t point, char *out) {
    static const uint8_t leads[] = {0, 0xc0, 0xe0, 0xf0};
    unsigned more = point < 0x80 ? 0 : point < 0x800 ? 1 : point < 0x10000 ? 2 : 3;
    *out++ = (char)(leads[more] | point >> 6 * more);
    while (more-- > 0)
        *out++ = (char)(0x80 | (point >> 6 * more & 0x3f));
    return out;
}

static char meaning_of(char letter) {
    switch (letter) {
    case 'b':
        return '\b';
    case 'f':
        return '\f';
    case 'n':
        return '\n';
    case 'r':
        return '\r';
    case 't':
        return '\t';
    default:
        return letter;
    }
}

char *sd_decode_json(sd_span text, char *decoded) {
    while (text.at < text.end) {
        if (*text.at != '\\') {
            *decoded++ = *text.at++;
        } else if (text.at[1] == 'u') {
            decoded = put_utf8(take_code_point(&text), decoded);
        } else {
            *decoded++ = meaning_of(text.at[1]);
            text.at += 2;
        }
    }
    return decoded;
}
