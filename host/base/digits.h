/* Reading eight digits at once, from a word that holds them as they lie in text. */
#ifndef SD_BASE_DIGITS_H
#define SD_BASE_DIGITS_H

#include <string.h>

#include "base/util.h"

#define SD_EACH_BYTE 0x0101010101010101U

SD_INLINE uint32_t sd_load_u32(const char *bytes) {
    uint32_t value = 0;
    memcpy(&value, bytes, sizeof value);
    return value;
}

SD_INLINE uint64_t sd_load_u64(const char *bytes) {
    uint64_t value = 0;
    memcpy(&value, bytes, sizeof value);
    return value;
}

/* The `count` (at most 8) bytes before `end`, after leading zeros. All eight are loaded. */
SD_INLINE uint64_t sd_load_digits(const char *end, size_t count) {
    static const char keep[16] = "\0\0\0\0\0\0\0\0\xff\xff\xff\xff\xff\xff\xff\xff";
    const uint64_t zeros = '0' * SD_EACH_BYTE;
    return ((sd_load_u64(end - 8) ^ zeros) & sd_load_u64(keep + count)) ^ zeros;
}

/* These two are 0 if every byte is such a digit. */
SD_INLINE uint64_t sd_not_decimal(uint64_t text) {
    uint64_t digits = text ^ '0' * SD_EACH_BYTE;
    return ((digits + (0x80 - 10) * SD_EACH_BYTE) | digits) & 0x80 * SD_EACH_BYTE;
}

/* A macro, like SD_READ_HEX, so that it takes a vector of words too. */
#define SD_NOT_HEX(text)                                                                           \
    ((~(SD_BYTES_WITHIN(text, '0', '9') |                                                          \
        SD_BYTES_WITHIN((text) | ' ' * SD_EACH_BYTE, 'a', 'f')) |                                  \
      (text)) &                                                                                    \
     0x80 * SD_EACH_BYTE)
#define SD_BYTES_WITHIN(text, least, most)                                                         \
    (((text) + (0x80 - (least)) * SD_EACH_BYTE) & ~((text) + (0x7f - (most)) * SD_EACH_BYTE))

/* These join the digits in pairs, then in fours, then all eight. */
SD_INLINE uint64_t sd_decimal_value(uint64_t text) {
    uint64_t value = text ^ '0' * SD_EACH_BYTE;
    value = (value * (1 + (10 << 8)) >> 8) & 0x00ff00ff00ff00ffU;
    value = (value * (1 + (100 << 16)) >> 16) & 0x0000ffff0000ffffU;
    return value * (1 + (10000ULL << 32)) >> 32;
}

#define SD_HEX_DIGITS(text)                                                                        \
    (((text)&15 * SD_EACH_BYTE) + (((text) >> 3 & 8 * SD_EACH_BYTE) | ((text) >> 6 & SD_EACH_BYTE)))
#define SD_READ_HEX(word)                                                                          \
    do {                                                                                           \
        (word) = SD_HEX_DIGITS(word);                                                              \
        (word) = ((word) << 4 | (word) >> 8) & 0x00ff00ff00ff00ffU;                                \
        (word) = ((word) << 8 | (word) >> 16) & 0x0000ffff0000ffffU;                               \
        (word) = ((word) << 16 | (word) >> 32) & 0xffffffffU;                                      \
    } while (0)

SD_INLINE uint64_t sd_hex_value(uint64_t text) {
    SD_READ_HEX(text);
    return text;
}

#endif
