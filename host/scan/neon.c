/* The loops of scan.h for 64-bit Arm. */
#include <arm_neon.h>

#include "base/util.h"

typedef uint8x16x4_t block;

SD_INLINE block load_block(const char *text) {
    const uint8_t *bytes = (const uint8_t *)text;
    return (block){
        {vld1q_u8(bytes), vld1q_u8(bytes + 16), vld1q_u8(bytes + 32), vld1q_u8(bytes + 48)}};
}

/* Each byte keeps its own bit, and pairwise sums pack eight bytes into one. */
SD_INLINE uint64_t equal_bytes(block bytes, char byte) {
    const uint8x16_t own_bits = {1, 2, 4, 8, 16, 32, 64, 128, 1, 2, 4, 8, 16, 32, 64, 128};
    uint8x16_t bits[4];
    for (size_t i = 0; i < 4; i++)
        bits[i] = vandq_u8(vceqq_u8(bytes.val[i], vdupq_n_u8((uint8_t)byte)), own_bits);
    uint8x16_t sums = vpaddq_u8(vpaddq_u8(bits[0], bits[1]), vpaddq_u8(bits[2], bits[3]));
    return vgetq_lane_u64(vreinterpretq_u64_u8(vpaddq_u8(sums, sums)), 0);
}

enum { STRIP_BYTES = 16 };

/* Narrowing leaves four bits of each byte. */
SD_INLINE size_t run_before(uint8x16_t stops) {
    uint64_t bits =
        vget_lane_u64(vreinterpret_u64_u8(vshrn_n_u16(vreinterpretq_u16_u8(stops), 4)), 0);
    return bits ? (size_t)__builtin_ctzll(bits) / 4 : STRIP_BYTES;
}

SD_INLINE size_t plain_run(const char *text) {
    uint8x16_t bytes = vld1q_u8((const uint8_t *)text);
    uint8x16_t marks =
        vorrq_u8(vceqq_u8(bytes, vdupq_n_u8('"')), vceqq_u8(bytes, vdupq_n_u8('\\')));
    return run_before(vorrq_u8(marks, vcltq_u8(bytes, vdupq_n_u8(' '))));
}

SD_INLINE size_t equal_run(const char *a, const char *b) {
    return run_before(
        vmvnq_u8(vceqq_u8(vld1q_u8((const uint8_t *)a), vld1q_u8((const uint8_t *)b))));
}

#define VECTOR_BYTES 16
#define SCANNER sd_neon_scanner
#include "scan/scan_body.h"
