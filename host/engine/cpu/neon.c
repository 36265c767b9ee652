/* The cpu engine's loops for 64-bit Arm. */
#include <arm_neon.h>

#include "base/util.h"
#include "engine/cpu/steps.h"

SD_INLINE unsigned matching_slots(const sd_bucket *bucket, uint64_t hash) {
    const uint32x4_t slot_bits = {1, 2, 4, 8};
    uint64x2_t wanted = vdupq_n_u64(hash);
    uint32x4_t equal = vcombine_u32(vmovn_u64(vceqq_u64(vld1q_u64(bucket->hashes), wanted)),
                                    vmovn_u64(vceqq_u64(vld1q_u64(bucket->hashes + 2), wanted)));
    return vaddvq_u32(vandq_u32(equal, slot_bits)) | (unsigned)(bucket->hashes[4] == hash) << 4;
}

SD_INLINE uint32_t read_and_add(uint16_t *node, const uint16_t *level, size_t counter,
                                const uint16_t *addend) {
    uint32_t before = level[counter];
    for (unsigned lane = 0; lane < SD_NODE_LANES; lane += 8)
        vst1q_u16(node + lane, vaddq_u16(vld1q_u16(node + lane), vld1q_u16(addend + lane)));
    return before;
}

#define VECTOR_BYTES 16
#define STEPS sd_neon_steps
#include "engine/cpu/steps_body.h"
