/* The loops of steps.h in plain C, for any processor. */
#include <string.h>

#include "base/util.h"
#include "vector/steps.h"

SD_INLINE unsigned matching_slots(const sd_bucket *bucket, uint64_t hash) {
    unsigned matches = 0;
    for (unsigned slot = 0; slot < SD_BUCKET_SLOTS; slot++)
        matches |= (unsigned)(bucket->hashes[slot] == hash) << slot;
    return matches;
}

/* Four lanes to a word: no lane overflows, so none carries into the next. */
SD_INLINE uint32_t read_and_add(uint16_t *node, size_t counter, const uint16_t *restrict addend) {
    uint32_t before = node[counter];
    for (unsigned lane = 0; lane < SD_NODE_LANES; lane += 4) {
        uint64_t sum = 0;
        uint64_t more = 0;
        memcpy(&sum, node + lane, sizeof sum);
        memcpy(&more, addend + lane, sizeof more);
        sum += more;
        memcpy(node + lane, &sum, sizeof sum);
    }
    return before;
}

SD_INLINE uint32_t push_down(uint32_t *lanes, uint32_t key, uint32_t incoming) {
    for (uint32_t lane = 0; lane < SD_SET_LANES; lane++) {
        uint32_t held = lanes[lane];
        lanes[lane] = incoming;
        if (held == key)
            return lane;
        incoming = held;
    }
    return SD_SET_LANES;
}

#define VECTOR_BYTES 8
#define ISA "scalar"
#define STEPS sd_scalar_steps
#include "vector/steps_body.h"
