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

#define VECTOR_BYTES 8
#define SCANNER sd_scalar_scanner
#include "scan/scan_body.h"
