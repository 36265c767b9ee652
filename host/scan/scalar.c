/* The loops of scan.h in plain C, eight bytes to a word. */
#include "base/digits.h"

typedef const char *block;

SD_INLINE block load_block(const char *text) {
    return text;
}

SD_INLINE uint64_t equal_bytes(block bytes, char byte) {
    const uint64_t low_bits = 0x7f * SD_EACH_BYTE;
    uint64_t bits = 0;
    for (size_t first = 0; first < 64; first += 8) {
        uint64_t others = sd_load_u64(bytes + first) ^ (unsigned char)byte * SD_EACH_BYTE;
        uint64_t equal = ~(((others & low_bits) + low_bits) | others | low_bits);
        bits |= (equal * 0x0002040810204081U) >> 56 << first;
    }
    return bits;
}

enum { STRIP_BYTES = 8 };

SD_INLINE size_t run_before(uint64_t stops) {
    return stops ? (size_t)__builtin_ctzll(stops) / 8 : STRIP_BYTES;
}

/* A borrow can mark only the bytes after one that is rightly marked. */
SD_INLINE uint64_t bytes_below(uint64_t word, unsigned char limit) {
    return (word - limit * SD_EACH_BYTE) & ~word & 0x80 * SD_EACH_BYTE;
}

SD_INLINE size_t plain_run(const char *text) {
    uint64_t word = sd_load_u64(text);
    /* Flipping this bit puts the quote just above the control characters. */
    return run_before(bytes_below(word ^ 2 * SD_EACH_BYTE, ' ' + 1) |
                      bytes_below(word ^ '\\' * SD_EACH_BYTE, 1));
}

SD_INLINE size_t equal_run(const char *a, const char *b) {
    return run_before(sd_load_u64(a) ^ sd_load_u64(b));
}

#define VECTOR_BYTES 8
#define SCANNER sd_scalar_scanner
#include "scan/scan_body.h"
