/* The cpu engine's loops for AVX2 with BMI2. */
#include "engine/cpu/x86_match.h"

SD_INLINE uint32_t read_and_add(uint16_t *node, const uint16_t *level, size_t counter,
                                const uint16_t *addend) {
    uint32_t before = level[counter];
    __m256i *halves = (__m256i *)node;
    const __m256i *more = (const __m256i *)addend;
    halves[0] = _mm256_add_epi16(halves[0], more[0]);
    halves[1] = _mm256_add_epi16(halves[1], more[1]);
    return before;
}

#define VECTOR_BYTES 32
#define STEPS sd_avx2_steps
#include "engine/cpu/steps_body.h"
