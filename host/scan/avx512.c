/* The loops of scan.h for AVX-512 (F, BW, DQ and VL). */
#include <immintrin.h>

#include "base/util.h"

typedef __m512i block;

SD_INLINE block load_block(const char *text) {
    return _mm512_loadu_si512(text);
}

SD_INLINE uint64_t equal_bytes(block bytes, char byte) {
    return _mm512_cmpeq_epi8_mask(bytes, _mm512_set1_epi8(byte));
}

SD_INLINE void compress_bits(uint64_t bits, uint32_t base, uint32_t *places) {
    __m512i lanes =
        _mm512_add_epi32(_mm512_set1_epi32((int)base),
                         _mm512_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15));
#pragma GCC unroll 4
    for (size_t quarter = 0; quarter < 4; quarter++, bits >>= 16) {
        _mm512_storeu_si512(places, _mm512_maskz_compress_epi32((__mmask16)bits, lanes));
        places += __builtin_popcountll(bits & 0xffff);
        lanes = _mm512_add_epi32(lanes, _mm512_set1_epi32(16));
    }
}

#define LIST_BITS compress_bits
#define SCANNER sd_avx512_scanner
#include "scan/scan_body.h"
