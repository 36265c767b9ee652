/* ARC (Megiddo and Modha, FAST 2003) has two LRU lists: objects seen once lately (the paper's T1),
 * and objects seen more often (T2). Each has a list of ghosts (B1 and B2). A ghost that returns
 * moves the target size of the first list toward the side that lost it. */
#include "policy/policy.h"

enum { RECENT, FREQUENT, RECENT_GHOSTS, FREQUENT_GHOSTS, LISTS };

/* In place of a list of ghosts. */
enum { NEW_KEY = RECENT };

/* The weights are those before the ghost leaves. */
static double adapted(double target, const uint64_t *weights, unsigned ghosts, uint64_t capacity) {
    const uint64_t own = weights[ghosts];
    const uint64_t other = weights[ghosts ^ 1];
    const double step = other > own ? (double)other / (double)SD_MAX(own, 1) : 1;
    return ghosts == RECENT_GHOSTS ? SD_MIN(target + step, (double)capacity)
                                   : SD_MAX(target - step, 0);
}

/* A plain list has the number of its queue, plus one. */
static void weigh_lists(const sd_plain_cache *cache, uint64_t weights[static LISTS]) {
    for (unsigned list = 0; list < LISTS; list++)
        weights[list] = cache->lists[list + 1].weight;
}

static void replace_plainly(sd_plain_cache *cache, unsigned ghosts) {
    const double recent = (double)cache->lists[RECENT + 1].weight;
    const bool is_over =
        recent > cache->target || (recent == cache->target && ghosts == FREQUENT_GHOSTS);
    if ((recent > 0 && is_over) || sd_is_empty(cache, FREQUENT + 1))
        sd_append_ghost(cache, sd_oldest_entry(cache, RECENT + 1), RECENT_GHOSTS + 1, UINT64_MAX);
    else
        sd_append_ghost(cache, sd_oldest_entry(cache, FREQUENT + 1), FREQUENT_GHOSTS + 1,
                        UINT64_MAX);
}

static void evict_plainly(sd_plain_cache *cache) {
    replace_plainly(cache, NEW_KEY);
}

static void evict_plainly_for_new(sd_plain_cache *cache, uint64_t size) {
    const uint64_t capacity = cache->limits.capacity;
    uint64_t weights[LISTS];
    weigh_lists(cache, weights);
    if (weights[RECENT] + weights[RECENT_GHOSTS] + size > capacity) {
        if (weights[RECENT_GHOSTS] == 0) {
            sd_unlist(cache, sd_oldest_entry(cache, RECENT + 1));
            return;
        }
        sd_unlist(cache, sd_oldest_entry(cache, RECENT_GHOSTS + 1));
    } else if (weights[FREQUENT_GHOSTS] > 0 &&
               cache->used + weights[RECENT_GHOSTS] + weights[FREQUENT_GHOSTS] >= 2 * capacity) {
        sd_unlist(cache, sd_oldest_entry(cache, FREQUENT_GHOSTS + 1));
    }
    replace_plainly(cache, NEW_KEY);
}

static void hit_plainly(sd_plain_cache *cache, sd_entry *entry) {
    sd_append(cache, entry, FREQUENT + 1);
}

static void miss_plainly(sd_plain_cache *cache, sd_entry *entry, uint64_t size) {
    const unsigned ghosts = entry->list ? entry->list - 1 : NEW_KEY;
    if (ghosts != NEW_KEY) {
        uint64_t weights[LISTS];
        weigh_lists(cache, weights);
        cache->target = adapted(cache->target, weights, ghosts, cache->limits.capacity);
        sd_unlist(cache, entry);
    }
    while (cache->used + size > cache->limits.capacity) {
        if (ghosts == NEW_KEY)
            evict_plainly_for_new(cache, size);
        else
            replace_plainly(cache, ghosts);
    }
    entry->size = size;
    sd_append(cache, entry, (ghosts == NEW_KEY ? RECENT : FREQUENT) + 1);
}

SD_INLINE void replace(sd_lane *lane, unsigned ghosts) {
    const double recent = (double)(int64_t)lane->queues[RECENT].weight;
    const bool is_over =
        (recent > lane->target) | ((recent == lane->target) & (ghosts == FREQUENT_GHOSTS));
    const unsigned from = !(((recent > 0) & is_over) | (lane->queues[FREQUENT].count == 0));
    sd_enqueue(lane, from + RECENT_GHOSTS, sd_dequeue(lane, from), 0);
}

SD_INLINE void evict(sd_lane *lane) {
    replace(lane, NEW_KEY);
}

SD_INLINE void evict_for_new(sd_lane *lane, uint64_t size) {
    const sd_queue *queues = lane->queues;
    const uint64_t first_side = queues[RECENT].weight + queues[RECENT_GHOSTS].weight;
    if (first_side + size > lane->limits.capacity) {
        if (queues[RECENT_GHOSTS].weight == 0) {
            sd_drop_oldest(lane, RECENT);
            return;
        }
        sd_drop_oldest(lane, RECENT_GHOSTS);
    } else if (queues[FREQUENT_GHOSTS].weight > 0 &&
               first_side + queues[FREQUENT].weight + queues[FREQUENT_GHOSTS].weight >=
                   2 * lane->limits.capacity) {
        sd_drop_oldest(lane, FREQUENT_GHOSTS);
    }
    replace(lane, NEW_KEY);
}

SD_INLINE void hit(sd_lane *lane, sd_object object, sd_slot slot) {
    sd_requeue(lane, object, slot, FREQUENT);
}

SD_INLINE void miss(sd_lane *lane, sd_object object, sd_slot slot) {
    if (!slot) {
        while (sd_overflows(lane, RECENT_GHOSTS, object.size))
            evict_for_new(lane, object.size);
        sd_enqueue(lane, RECENT, object, 0);
        return;
    }
    const uint64_t weights[LISTS] = {[RECENT_GHOSTS] = lane->queues[RECENT_GHOSTS].weight,
                                     [FREQUENT_GHOSTS] = lane->queues[FREQUENT_GHOSTS].weight};
    lane->target = adapted(lane->target, weights, sd_queue_of(slot), lane->limits.capacity);
    sd_take_out(lane, slot);
    while (sd_overflows(lane, RECENT_GHOSTS, object.size))
        replace(lane, sd_queue_of(slot));
    sd_enqueue(lane, FREQUENT, object, 0);
}

static void serve(sd_lane *lane, const sd_numbered *requests, sd_hit_mask *hits) {
    sd_serve_lane(lane, requests, hits,
                  (sd_lane_rules){RECENT_GHOSTS, 0, hit, miss, evict, .moves_on_hit = true});
}

const sd_policy sd_arc_policy = {
    .name = "arc",
    .supports = SD_SIMULATED_FEATURES,
    .plain = {hit_plainly, miss_plainly, evict_plainly},
    .serve = serve,
};
