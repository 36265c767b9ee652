/* The loops of steps.h for AVX2 with BMI2. */
#include "vector/x86_match.h"

SD_INLINE uint32_t push_down(uint32_t *lanes, uint32_t key, uint32_t incoming) {
    __m256i *halves = (__m256i *)lanes;
    __m256i held[2] = {halves[0], halves[1]};
    uint32_t match = 1U << 16;
    for (int half = 0; half < 2; half++)
        match |= (uint32_t)_mm256_movemask_ps(_mm256_castsi256_ps(
                     _mm256_cmpeq_epi32(held[half], _mm256_set1_epi32((int)key))))
                 << 8 * half;
    int depth = __builtin_ctz(match);
    __m256i carried = _mm256_set1_epi32((int)incoming);
    for (int half = 0; half < 2; half++) {
        __m256i turned =
            _mm256_permutevar8x32_epi32(held[half], _mm256_setr_epi32(7, 0, 1, 2, 3, 4, 5, 6));
        __m256i stays = _mm256_cmpgt_epi32(_mm256_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7),
                                           _mm256_set1_epi32(depth - 8 * half));
        halves[half] =
            _mm256_blendv_epi8(_mm256_blend_epi32(turned, carried, 1), held[half], stays);
        carried = turned;
    }
    return (uint32_t)depth;
}

#define VECTOR_BYTES 32
#define ISA "avx2"
#define STEPS sd_avx2_steps
#include "vector/steps_body.h"
