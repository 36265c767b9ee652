/* The loops of steps.h for 64-bit Arm. */
#include <arm_neon.h>

#include "base/util.h"
#include "vector/steps.h"

SD_INLINE unsigned matching_slots(const sd_bucket *bucket, uint64_t hash) {
    const uint32x4_t slot_bits = {1, 2, 4, 8};
    uint64x2_t wanted = vdupq_n_u64(hash);
    uint32x4_t equal = vcombine_u32(vmovn_u64(vceqq_u64(vld1q_u64(bucket->hashes), wanted)),
                                    vmovn_u64(vceqq_u64(vld1q_u64(bucket->hashes + 2), wanted)));
    return vaddvq_u32(vandq_u32(equal, slot_bits)) | (unsigned)(bucket->hashes[4] == hash) << 4;
}

SD_INLINE uint32_t push_down(uint32_t *lanes, uint32_t key, uint32_t incoming) {
    static const uint32_t places[SD_SET_LANES] = {0, 1, 2,  3,  4,  5,  6,  7,
                                                  8, 9, 10, 11, 12, 13, 14, 15};
    uint32x4_t found = vdupq_n_u32(SD_SET_LANES);
    for (unsigned lane = 0; lane < SD_SET_LANES; lane += 4)
        found = vbslq_u32(vceqq_u32(vld1q_u32(lanes + lane), vdupq_n_u32(key)),
                          vld1q_u32(places + lane), found);
    uint32_t depth = vminvq_u32(found);
    uint32x4_t before = vdupq_n_u32(incoming);
    for (unsigned lane = 0; lane < SD_SET_LANES; lane += 4) {
        uint32x4_t held = vld1q_u32(lanes + lane);
        uint32x4_t moves = vcleq_u32(vld1q_u32(places + lane), vdupq_n_u32(depth));
        vst1q_u32(lanes + lane, vbslq_u32(moves, vextq_u32(before, held, 3), held));
        before = held;
    }
    return depth;
}

#define VECTOR_BYTES 16
#define ISA "neon"
#define STEPS sd_neon_steps
#include "vector/steps_body.h"
