/* SIEVE (Zhang and others, NSDI 2024). A hit sets the object's bit. A hand moves from the oldest
 * object toward the newest, clears bits, and evicts the first object without one. Unlike in CLOCK,
 * the objects that it passes keep their age. */
#include <string.h>

#include "policy/policy.h"

enum { LIST = 1, VICTIMS_AHEAD = 12, RING_PLACES = 2 };

static void evict_plainly(sd_plain_cache *cache) {
    for (;; cache->hand = cache->entries[cache->hand].newer) {
        if (!cache->hand)
            cache->hand = cache->lists[LIST].oldest;
        if (!cache->entries[cache->hand].count)
            break;
        cache->entries[cache->hand].count = 0;
    }
    sd_unlist(cache, &cache->entries[cache->hand]);
}

static void hit_plainly(sd_plain_cache *cache, sd_entry *entry) {
    (void)cache;
    entry->count = 1;
}

static void miss_plainly(sd_plain_cache *cache, sd_entry *entry, uint64_t size) {
    entry->count = 0;
    sd_admit(cache, entry, size, LIST, evict_plainly);
}

/* Two queues hold the objects ahead of the hand and behind it. They change roles when the hand
 * comes to the end. */
SD_INLINE unsigned queue_ahead(sd_lane *lane) {
    if (SD_UNLIKELY(lane->queues[lane->phase].count == 0))
        lane->phase ^= 1;
    return (unsigned)lane->phase;
}

SD_INLINE void evict(sd_lane *lane) {
    for (;;) {
        const unsigned ahead = queue_ahead(lane);
        const sd_object next = sd_dequeue(lane, ahead);
        if (!sd_mark_of(lane->slots[next.id])) {
            lane->slots[next.id] = 0;
            return;
        }
        sd_enqueue(lane, ahead ^ 1, next, 0);
    }
}

SD_INLINE void hit(sd_lane *lane, sd_object object, sd_slot slot) {
    sd_raise_mark(lane, object.id, slot, 1);
}

SD_INLINE void miss(sd_lane *lane, sd_object object, sd_slot slot) {
    (void)slot;
    while (sd_overflows(lane, 2, object.size))
        evict(lane);
    sd_enqueue(lane, queue_ahead(lane), object, 0);
}

static void serve(sd_lane *lane, const sd_numbered *requests, sd_hit_mask *hits) {
    sd_serve_lane(lane, requests, hits, (sd_lane_rules){2, 0, hit, miss, evict});
}

/* The objects behind the hand are before `kept`, and those ahead of it from `hand` to `end`. */
static void close_gap(sd_ring *ring) {
    const size_t ahead = ring->end - ring->hand;
    memmove(ring->ids + ring->kept, ring->ids + ring->hand, ahead * sizeof *ring->ids);
    ring->end = ring->kept + ahead;
    ring->hand = ring->kept = ahead > 0 ? ring->kept : 0;
}

SD_INLINE void replace(sd_ring *ring, sd_second_chance *keys, sd_hit_mask bit, uint32_t id) {
    uint32_t *ids = ring->ids;
    for (bool has_room = false; !has_room;) {
        __builtin_prefetch(&keys[ids[ring->hand + VICTIMS_AHEAD]], 1);
        const uint32_t next = ids[ring->hand++];
        has_room = !(keys[next].visited & bit);
        if (has_room) {
            keys[next].cached ^= bit;
        } else {
            keys[next].visited ^= bit;
            ids[ring->kept++] = next;
        }
        if (SD_UNLIKELY(ring->hand == ring->end))
            close_gap(ring);
    }
    if (SD_UNLIKELY(ring->end == RING_PLACES * ring->capacity + SD_RING_SPARE))
        close_gap(ring);
    ids[ring->end++] = id;
}

static void serve_across(sd_bit_caches *caches, const sd_numbered *requests, sd_hit_mask *hits) {
    sd_serve_second_chances(caches, requests, hits, replace);
}

const sd_policy sd_sieve_policy = {
    .name = "sieve",
    .supports = SD_SIMULATED_FEATURES,
    .plain = {hit_plainly, miss_plainly, evict_plainly},
    .serve = serve,
    .across_sizes = {sizeof(sd_second_chance), RING_PLACES, serve_across},
};
