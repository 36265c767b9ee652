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

#define LOWEST_BIT _tzcnt_u64
#define VECTOR_BYTES 64
#define SCANNER sd_avx512_scanner
#include "scan/scan_body.h"
