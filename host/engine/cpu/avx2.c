/* The cpu engine's loops for AVX2 with BMI2. */
#include "engine/cpu/x86_match.h"

SD_INLINE void add_lanes(uint16_t *node, const uint16_t *addend) {
    __m256i *halves = (__m256i *)node;
    const __m256i *more = (const __m256i *)addend;
    halves[0] = _mm256_add_epi16(halves[0], more[0]);
    halves[1] = _mm256_add_epi16(halves[1], more[1]);
}

#define VECTOR_BYTES 32
#define STEPS sd_avx2_steps
#include "engine/cpu/steps_body.h"
