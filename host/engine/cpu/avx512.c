/* The cpu engine's loops for AVX-512 (F, BW, DQ and VL). */
#include "engine/cpu/x86_match.h"

SD_INLINE void add_lanes(uint16_t *node, const uint16_t *addend) {
    _mm512_store_si512(node, _mm512_add_epi16(_mm512_load_si512(node), _mm512_load_si512(addend)));
}

#define VECTOR_BYTES 64
#define STEPS sd_avx512_steps
#include "engine/cpu/steps_body.h"
