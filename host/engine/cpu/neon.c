/* The cpu engine's loops for 64-bit Arm. */
#include <arm_neon.h>

#include "base/util.h"
#include "engine/cpu/steps.h"

SD_INLINE unsigned matching_slots(const sd_bucket *bucket, uint64_t key) {
    const uint32x4_t slot_bits = {1, 2, 4, 8};
    uint64x2_t wanted = vdupq_n_u64(key);
    uint32x4_t equal = vcombine_u32(vmovn_u64(vceqq_u64(vld1q_u64(bucket->keys), wanted)),
                                    vmovn_u64(vceqq_u64(vld1q_u64(bucket->keys + 2), wanted)));
    return vaddvq_u32(vandq_u32(equal, slot_bits)) | (unsigned)(bucket->keys[4] == key) << 4;
}

SD_INLINE void add_lanes(uint16_t *node, const uint16_t *addend) {
    for (unsigned lane = 0; lane < SD_NODE_LANES; lane += 8)
        vst1q_u16(node + lane, vaddq_u16(vld1q_u16(node + lane), vld1q_u16(addend + lane)));
}

#define VECTOR_BYTES 16
#define STEPS sd_neon_steps
#include "engine/cpu/steps_body.h"
