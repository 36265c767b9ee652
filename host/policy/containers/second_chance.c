#include "policy/containers/second_chance.h"

void sd_open_stretch(sd_ring *ring, sd_chance *keys, unsigned size, size_t length) {
    const uint32_t *ids = ring->ids + ring->hand;
    const sd_chance visited = 1U << SD_VISITED_SHIFT << size;
    /* There are more rings than a processor follows by itself. */
    for (size_t i = 0; i < length; i += 16)
        __builtin_prefetch(&ids[2 * SD_LONGEST_STRETCH + i], 1);
    uint64_t victims = 0;
    for (size_t i = length; i-- > 0;) {
        __builtin_prefetch(&keys[ids[SD_LONGEST_STRETCH + i]], 1);
        const sd_chance own = keys[ids[i]];
        victims = 2 * victims + !(own & visited);
        keys[ids[i]] = (own | visited) ^ 1U << size;
    }
    ring->stretch = length;
    ring->victims = victims;
    ring->evicted = 0;
    ring->watched = length < SD_LONGEST_STRETCH ? ((uint64_t)1 << length) - 1 : UINT64_MAX;
}

void sd_close_stretch(sd_ring *ring, sd_chance *keys, unsigned size) {
    const uint32_t *ids = ring->ids + ring->hand;
    for (uint64_t left = ring->watched & ~ring->evicted; left; left &= left - 1)
        keys[ids[__builtin_ctzll(left)]] ^= (sd_chance)SD_BOTH_BITS << size;
    ring->hand += ring->stretch;
    ring->stretch = 0;
    ring->watched = 0;
}

void sd_hit_watched(sd_ring *ring, sd_chance *keys, unsigned size, uint32_t id) {
    uint64_t left = ring->watched & ~ring->evicted;
    while (ring->ids[ring->hand + (size_t)__builtin_ctzll(left)] != id)
        left &= left - 1;
    const uint64_t own = left & -left;
    ring->victims &= ~own;
    /* If the hand has passed it, the hit counts toward its next round. */
    if (own < ring->evicted) {
        ring->watched ^= own;
        keys[id] |= 1U << size;
    }
}
