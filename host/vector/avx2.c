/* The loops of steps.h for AVX2 with BMI2. */
#include "vector/x86_match.h"

SD_INLINE uint32_t read_lane(const uint16_t *node, size_t lane) {
    return node[lane];
}

/* For each mask of four keys, the places of those that it chooses, a byte each. */
static const uint32_t chosen_places[16] = {
    0x00000000, 0x00000000, 0x00000001, 0x00000100, 0x00000002, 0x00000200, 0x00000201, 0x00020100,
    0x00000003, 0x00000300, 0x00000301, 0x00030100, 0x00000302, 0x00030200, 0x00030201, 0x03020100};

SD_INLINE __m256i compress_keys(__m256i keys, int mask) {
    __m256i places = _mm256_cvtepu8_epi64(_mm_cvtsi32_si128((int)chosen_places[mask]));
    __m256i halves = _mm256_add_epi32(_mm256_shuffle_epi32(_mm256_add_epi32(places, places), 0xa0),
                                      _mm256_set1_epi64x(1LL << 32));
    return _mm256_permutevar8x32_epi32(keys, halves);
}

SD_INLINE int mask_of(__m256i comparison) {
    return _mm256_movemask_pd(_mm256_castsi256_pd(comparison));
}

SD_INLINE size_t copy_line_changes(const uint64_t *keys, uint64_t *kept) {
    size_t count = 0;
    for (const uint64_t *four = keys; four < keys + SD_LINE_KEYS; four += 4) {
        __m256i these = _mm256_loadu_si256((const __m256i *)four);
        int changed =
            15 ^
            mask_of(_mm256_cmpeq_epi64(these, _mm256_loadu_si256((const __m256i *)(four - 1))));
        _mm256_storeu_si256((__m256i *)(kept + count), compress_keys(these, changed));
        count += (size_t)__builtin_popcount((unsigned)changed);
    }
    return count;
}

SD_INLINE size_t select_line(const uint64_t *hashes, const uint32_t *tags, sd_hash_range range,
                             uint64_t *chosen_hashes, uint32_t *chosen_tags) {
    /* The comparison is signed, so both sides are moved down by 2^63. */
    const uint64_t sign = (uint64_t)1 << 63;
    const __m256i first = _mm256_set1_epi64x((long long)(range.first ^ sign));
    const __m256i end = _mm256_set1_epi64x((long long)(range.count ^ sign));
    __m256i these[2];
    int inside[2];
    for (size_t half = 0; half < 2; half++) {
        these[half] = _mm256_loadu_si256((const __m256i *)hashes + half);
        inside[half] = mask_of(_mm256_cmpgt_epi64(end, _mm256_sub_epi64(these[half], first)));
    }
    /* Only for a narrow range is this easy to predict. */
    if (range.count < sign / 64 && (inside[0] | inside[1]) == 0)
        return 0;
    size_t count = 0;
    for (size_t half = 0; half < 2; half++) {
        __m128i places = _mm_cvtepu8_epi32(_mm_cvtsi32_si128((int)chosen_places[inside[half]]));
        _mm256_storeu_si256((__m256i *)(chosen_hashes + count),
                            compress_keys(these[half], inside[half]));
        _mm_storeu_ps((float *)(chosen_tags + count),
                      _mm_permutevar_ps(_mm_loadu_ps((const float *)(tags + 4 * half)), places));
        count += (size_t)__builtin_popcount((unsigned)inside[half]);
    }
    return count;
}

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

#define HAS_LINE_STEPS
#define VECTOR_BYTES 32
#define ISA "avx2"
#define STEPS sd_avx2_steps
#include "vector/steps_body.h"
