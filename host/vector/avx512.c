/* The loops of steps.h for AVX-512 (F, BW, DQ and VL). */
#include "vector/x86_match.h"

/* From the register: a 16-bit load stalls if a 512-bit store to its line is still in flight. */
SD_INLINE uint32_t read_and_add(uint16_t *node, const uint16_t *level, size_t counter,
                                const uint16_t *addend) {
    (void)level;
    __m512i lanes = _mm512_load_si512(node);
    _mm512_store_si512(node, _mm512_add_epi16(lanes, _mm512_load_si512(addend)));
    __m512i chosen =
        _mm512_permutexvar_epi16(_mm512_castsi128_si512(_mm_cvtsi32_si128((int)counter)), lanes);
    return (uint16_t)_mm_cvtsi128_si32(_mm512_castsi512_si128(chosen));
}

SD_INLINE uint32_t push_down(uint32_t *lanes, uint32_t key, uint32_t incoming) {
    __m512i held = _mm512_load_si512(lanes);
    uint32_t match = _mm512_cmpeq_epi32_mask(held, _mm512_set1_epi32((int)key)) | 1U << 16;
    _mm512_store_si512(lanes, _mm512_mask_alignr_epi32(held, (__mmask16)(match ^ (match - 1)), held,
                                                       _mm512_set1_epi32((int)incoming), 15));
    return (uint32_t)__builtin_ctz(match);
}

#define VECTOR_BYTES 64
#define ISA "avx512"
#define STEPS sd_avx512_steps
#include "vector/steps_body.h"
