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

enum { STRIP_BYTES = 32 };

SD_INLINE size_t plain_run(const char *text) {
    __m256i bytes = _mm256_loadu_si256((const __m256i *)text);
    /* Flipping this bit puts the quote just above the control characters. */
    __m256i flipped = _mm256_xor_si256(bytes, _mm256_set1_epi8(2));
    __m256i low = _mm256_cmpeq_epi8(_mm256_min_epu8(flipped, _mm256_set1_epi8(' ')), flipped);
    __m256i backslashes = _mm256_cmpeq_epi8(bytes, _mm256_set1_epi8('\\'));
    return _tzcnt_u32((uint32_t)_mm256_movemask_epi8(_mm256_or_si256(low, backslashes)));
}

SD_INLINE size_t equal_run(const char *a, const char *b) {
    __m256i equal = _mm256_cmpeq_epi8(_mm256_loadu_si256((const __m256i *)a),
                                      _mm256_loadu_si256((const __m256i *)b));
    return _tzcnt_u32(~(uint32_t)_mm256_movemask_epi8(equal));
}

#define LOWEST_BIT _tzcnt_u64

#endif
