/* Caches of up to sixteen sizes, which share one record for each key: a bit or a vector lane a
 * size. A request that hits at every size then costs one look-up. */
#ifndef SD_POLICY_CONTAINERS_BIT_CACHES_H
#define SD_POLICY_CONTAINERS_BIT_CACHES_H

#include "base/pages.h"
#include "base/util.h"
#include "policy/containers/limits.h"

enum { SD_LARGEST_BIT_CACHE = 1 << 30, SD_RING_SPARE = 1024 };

/* The objects of one size's cache, in an order that is the policy's. */
typedef struct sd_ring {
    uint32_t *ids;
    size_t capacity; /* of the cache */
    size_t count;
    size_t hand;
    size_t kept;
    size_t end;
} sd_ring;

/* Starts zeroed, but for the count and the rings' capacities. */
typedef struct sd_bit_caches {
    size_t count;
    size_t requests; /* for the policy */
    sd_ring rings[SD_MASK_SIZES];
    sd_pages keys;
    sd_pages ring_pages[SD_MASK_SIZES];
} sd_bit_caches;

typedef struct sd_bit_rules {
    size_t key_bytes;
    /* A ring has this many places for each object, and SD_RING_SPARE more at least. */
    size_t ring_places;
    void (*serve)(sd_bit_caches *caches, const sd_numbered *requests, sd_hit_mask *hits);
} sd_bit_rules;

stackdist_status sd_bit_caches_reserve(sd_bit_caches *caches, const sd_bit_rules *rules,
                                       size_t key_count, stackdist_error *error);
void sd_bit_caches_release(sd_bit_caches *caches);

/* A key's record, for the policies that give an object a second chance if it has been hit. */
typedef struct sd_second_chance {
    sd_hit_mask cached;
    sd_hit_mask visited;
} sd_second_chance;

/* `replace` puts the object in a ring that is full, and clears its victim's bit. */
SD_INLINE void sd_serve_second_chances(sd_bit_caches *caches, const sd_numbered *requests,
                                       sd_hit_mask *hits,
                                       void (*replace)(sd_ring *ring, sd_second_chance *keys,
                                                       sd_hit_mask bit, uint32_t id)) {
    sd_second_chance *keys = caches->keys.data;
    const uint32_t *ids = requests->ids;
    const sd_hit_mask every_size = (sd_hit_mask)((1U << caches->count) - 1);
    for (size_t i = 0, count = requests->requests.count; i < count; i++) {
        __builtin_prefetch(&keys[ids[i + SD_IDS_AHEAD]], 1);
        const uint32_t id = ids[i];
        const sd_hit_mask cached = hits[i] = keys[id].cached;
        keys[id] = (sd_second_chance){every_size, cached};
        for (unsigned missing = every_size ^ cached; missing; missing &= missing - 1) {
            sd_ring *ring = &caches->rings[__builtin_ctz(missing)];
            if (ring->count < ring->capacity)
                ring->ids[ring->end++] = id, ring->count++;
            else
                replace(ring, keys, (sd_hit_mask)(missing & -missing), id);
        }
    }
}

#endif
