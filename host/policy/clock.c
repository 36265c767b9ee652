/* CLOCK is FIFO with a second chance. A hit sets the object's bit; and if the oldest object has it
 * set, that is cleared, and the object becomes the newest. */
#include "policy/policy.h"

enum { LIST = 1, VICTIMS_AHEAD = 12 };

static void evict_plainly(sd_plain_cache *cache) {
    sd_entry *oldest = NULL;
    while ((oldest = sd_oldest_entry(cache, LIST))->count) {
        oldest->count = 0;
        sd_append(cache, oldest, LIST);
    }
    sd_unlist(cache, oldest);
}

static void hit_plainly(sd_plain_cache *cache, sd_entry *entry) {
    (void)cache;
    entry->count = 1;
}

static void miss_plainly(sd_plain_cache *cache, sd_entry *entry, uint64_t size) {
    entry->count = 0;
    sd_admit(cache, entry, size, LIST, evict_plainly);
}

SD_INLINE void evict(sd_lane *lane) {
    sd_object oldest = sd_dequeue(lane, 0);
    for (; sd_mark_of(lane->slots[oldest.id]); oldest = sd_dequeue(lane, 0))
        sd_enqueue(lane, 0, oldest, 0);
    lane->slots[oldest.id] = 0;
}

SD_INLINE void hit(sd_lane *lane, sd_object object, sd_slot slot) {
    sd_raise_mark(lane, object.id, slot, 1);
}

SD_INLINE void miss(sd_lane *lane, sd_object object, sd_slot slot) {
    (void)slot;
    while (sd_overflows(lane, 1, object.size))
        evict(lane);
    sd_enqueue(lane, 0, object, 0);
}

static void serve(sd_lane *lane, const sd_numbered *requests, sd_hit_mask *hits) {
    sd_serve_lane(lane, requests, hits, (sd_lane_rules){1, 0, hit, miss, evict});
}

/* The objects stay in their places, and the hand goes round. */
SD_INLINE void replace(sd_ring *ring, sd_second_chance *keys, sd_hit_mask bit, uint32_t id) {
    uint32_t *ids = ring->ids;
    size_t hand = ring->hand;
    for (;; hand = hand + 1 == ring->capacity ? 0 : hand + 1) {
        __builtin_prefetch(&keys[ids[hand + VICTIMS_AHEAD]], 1);
        if (!(keys[ids[hand]].visited & bit))
            break;
        keys[ids[hand]].visited ^= bit;
    }
    keys[ids[hand]].cached ^= bit;
    ids[hand] = id;
    ring->hand = hand + 1 == ring->capacity ? 0 : hand + 1;
}

static void serve_across(sd_bit_caches *caches, const sd_numbered *requests, sd_hit_mask *hits) {
    sd_serve_second_chances(caches, requests, hits, replace);
}

const sd_policy sd_clock_policy = {
    .name = "clock",
    .supports = SD_SIMULATED_FEATURES,
    .plain = {hit_plainly, miss_plainly, evict_plainly},
    .serve = serve,
    .across_sizes = {sizeof(sd_second_chance), 1, serve_across},
};
