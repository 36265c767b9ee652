/* The loops of steps.h for AVX-512 (F, BW, DQ and VL). */
#include "vector/x86_match.h"

/* The lane is taken from a register, so that the node need not be in memory. */
SD_INLINE uint32_t read_lane(const uint16_t *node, size_t lane) {
    __m512i chosen = _mm512_permutexvar_epi16(_mm512_castsi128_si512(_mm_cvtsi32_si128((int)lane)),
                                              _mm512_load_si512(node));
    return (uint16_t)_mm_cvtsi128_si32(_mm512_castsi512_si128(chosen));
}

SD_INLINE size_t copy_line_changes(const uint64_t *keys, uint64_t *kept) {
    __m512i these = _mm512_loadu_si512(keys);
    __mmask8 changed = _mm512_cmpneq_epu64_mask(these, _mm512_loadu_si512(keys - 1));
    _mm512_storeu_si512(kept, _mm512_maskz_compress_epi64(changed, these));
    return (size_t)__builtin_popcount(changed);
}

SD_INLINE size_t select_line(const uint64_t *hashes, const uint32_t *tags, sd_hash_range range,
                             uint64_t *chosen_hashes, uint32_t *chosen_tags) {
    __m512i these = _mm512_loadu_si512(hashes);
    __mmask8 inside =
        _mm512_cmplt_epu64_mask(_mm512_sub_epi64(these, _mm512_set1_epi64((long long)range.first)),
                                _mm512_set1_epi64((long long)range.count));
    if (inside == 0)
        return 0;
    _mm512_storeu_si512(chosen_hashes, _mm512_maskz_compress_epi64(inside, these));
    _mm256_storeu_si256(
        (__m256i *)chosen_tags,
        _mm256_maskz_compress_epi32(inside, _mm256_loadu_si256((const __m256i *)tags)));
    return (size_t)__builtin_popcount(inside);
}

SD_INLINE uint32_t push_down(uint32_t *lanes, uint32_t key, uint32_t incoming) {
    __m512i held = _mm512_load_si512(lanes);
    uint32_t match = _mm512_cmpeq_epi32_mask(held, _mm512_set1_epi32((int)key)) | 1U << 16;
    _mm512_store_si512(lanes, _mm512_mask_alignr_epi32(held, (__mmask16)(match ^ (match - 1)), held,
                                                       _mm512_set1_epi32((int)incoming), 15));
    return (uint32_t)__builtin_ctz(match);
}

#define HAS_LINE_STEPS
#define VECTOR_BYTES 64
#define ISA "avx512"
#define STEPS sd_avx512_steps
#include "vector/steps_body.h"
