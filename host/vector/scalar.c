/* The loops of steps.h in plain C, for any processor. */
#include "base/util.h"
#include "vector/steps.h"

SD_INLINE unsigned matching_slots(const sd_bucket *bucket, uint64_t hash) {
    unsigned matches = 0;
    for (unsigned slot = 0; slot < SD_BUCKET_SLOTS; slot++)
        matches |= (unsigned)(bucket->hashes[slot] == hash) << slot;
    return matches;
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

/* The compiler splits a vector that the processor lacks. */
#define VECTOR_BYTES 16
#define ISA "scalar"
#define STEPS sd_scalar_steps
#include "vector/steps_body.h"
