/* A block of text as two 256-bit vectors. AVX-512 uses it too: wider comparisons save few
 * instructions, and on Skylake they slowed the scalar code of the whole reader. */
#ifndef SD_SCAN_X86_BLOCK_H
#define SD_SCAN_X86_BLOCK_H

#include <immintrin.h>

#include "base/util.h"

typedef struct block {
    __m256i low;
    __m256i high;
} block;

SD_INLINE block load_block(const char *text) {
    return (block){_mm256_loadu_si256((const __m256i *)text),
                   _mm256_loadu_si256((const __m256i *)text + 1)};
}

SD_INLINE uint64_t equal_bytes(block bytes, char byte) {
    __m256i wanted = _mm256_set1_epi8(byte);
    uint64_t low = (uint32_t)_mm256_movemask_epi8(_mm256_cmpeq_epi8(bytes.low, wanted));
    uint64_t high = (uint32_t)_mm256_movemask_epi8(_mm256_cmpeq_epi8(bytes.high, wanted));
    return low | high << 32;
}

#define LOWEST_BIT _tzcnt_u64

#endif
