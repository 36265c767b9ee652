/* A cache of one size, as the cpu engine simulates it: up to four queues (queue.h), which a policy
 * moves objects among. A slot's tag holds the number of the queue, and two bits of the policy's. */
#ifndef SD_POLICY_CONTAINERS_LANE_H
#define SD_POLICY_CONTAINERS_LANE_H

#include "base/heap.h"
#include "base/pages.h"
#include "policy/containers/limits.h"
#include "policy/containers/queue.h"

enum { SD_QUEUE_BITS = 2, SD_QUEUES = 1 << SD_QUEUE_BITS, SD_MOST_MARK = 3 };

/* Starts zeroed, but for its limits. */
typedef struct sd_lane {
    sd_cache_limits limits;
    sd_queue queues[SD_QUEUES];
    sd_slot *slots;
    sd_pages slot_pages;

    /* For the policy. The heap has room for three entries an object. */
    sd_pages keys;
    sd_heap heap;
    uint64_t clock;
    uint64_t phase;
    double target;

    /* With a fill_ttl: the objects in order of their fills, each with its deadline as its size. */
    sd_queue fills;
    sd_pages fill_slots;
    uint64_t now;
} sd_lane;

/* Makes room for the requests. `key_bytes` is the size of an element of `keys`. */
stackdist_status sd_lane_reserve(sd_lane *lane, const sd_numbered *requests, size_t key_bytes,
                                 stackdist_error *error);
void sd_lane_release(sd_lane *lane);

SD_INLINE unsigned sd_queue_of(sd_slot slot) {
    return slot % SD_QUEUES;
}

SD_INLINE unsigned sd_mark_of(sd_slot slot) {
    return (slot & SD_TAG_MASK) >> SD_QUEUE_BITS;
}

/* Counts a hit in the object's mark, up to `most`. */
SD_INLINE void sd_raise_mark(sd_lane *lane, uint32_t id, sd_slot slot, unsigned most) {
    lane->slots[id] = slot + ((unsigned)(sd_mark_of(slot) < most) << SD_QUEUE_BITS);
}

SD_INLINE void sd_enqueue(sd_lane *lane, unsigned queue, sd_object object, unsigned mark) {
    sd_queue_add(&lane->queues[queue], lane->slots, object, mark << SD_QUEUE_BITS | queue);
}

/* These two leave the object's slot as it was, for it is about to go to another queue. */
SD_INLINE sd_object sd_dequeue(sd_lane *lane, unsigned queue) {
    return sd_queue_take(&lane->queues[queue], lane->slots);
}

SD_INLINE void sd_take_out(sd_lane *lane, sd_slot slot) {
    sd_queue *queue = &lane->queues[sd_queue_of(slot)];
    sd_queue_strike(queue, sd_place_of(queue, slot));
}

SD_INLINE void sd_requeue(sd_lane *lane, sd_object object, sd_slot slot, unsigned queue) {
    sd_take_out(lane, slot);
    sd_enqueue(lane, queue, object, 0);
}

SD_INLINE void sd_drop(sd_lane *lane, uint32_t id) {
    sd_take_out(lane, lane->slots[id]);
    lane->slots[id] = 0;
}

SD_INLINE void sd_drop_oldest(sd_lane *lane, unsigned queue) {
    lane->slots[sd_dequeue(lane, queue).id] = 0;
}

/* Adds a ghost to a queue that weighs at most `most`. */
SD_INLINE void sd_remember_ghost(sd_lane *lane, unsigned queue, sd_object object, uint64_t most) {
    if (SD_UNLIKELY(object.size > most)) {
        lane->slots[object.id] = 0;
        return;
    }
    while (lane->queues[queue].weight + object.size > most)
        sd_drop_oldest(lane, queue);
    sd_enqueue(lane, queue, object, 0);
}

/* Whether the first `queue_count` queues lack room for `size` more. */
SD_INLINE bool sd_overflows(const sd_lane *lane, unsigned queue_count, uint64_t size) {
    for (unsigned queue = 0; queue < queue_count; queue++)
        size += lane->queues[queue].weight;
    return size > lane->limits.capacity;
}

/* Evicts until the first `queue_count` queues have room for `size` more. */
SD_INLINE void sd_evict_for(sd_lane *lane, unsigned queue_count, uint64_t size,
                            void (*evict)(sd_lane *lane)) {
    while (sd_overflows(lane, queue_count, size))
        evict(lane);
}

/* A policy. These are constants, so they are compiled into its loop. */
typedef struct sd_lane_rules {
    unsigned resident_queues; /* the later ones hold ghosts */
    size_t key_bytes;
    void (*hit)(sd_lane *lane, sd_object object, sd_slot slot);
    /* The slot is 0, or a ghost's. */
    void (*miss)(sd_lane *lane, sd_object object, sd_slot slot);
    /* For when an object has grown. */
    void (*evict)(sd_lane *lane);
    bool moves_on_hit;
} sd_lane_rules;

void sd_expire_fills(sd_lane *lane, uint64_t time, unsigned resident_queues);
void sd_note_fill(sd_lane *lane, uint32_t id);

SD_INLINE void sd_prefetch_place(const sd_lane *lane, sd_slot slot) {
    const sd_queue *queue = &lane->queues[sd_queue_of(slot)];
    const size_t place = sd_place_of(queue, slot) & -(size_t)(slot != 0);
    __builtin_prefetch(queue->ids + place, 1);
    if (queue->sizes)
        __builtin_prefetch(queue->sizes + place, 1);
}

SD_INLINE void sd_serve_hit(sd_lane *lane, sd_object object, sd_slot slot,
                            const sd_lane_rules rules) {
    if (!lane->limits.by_bytes) {
        rules.hit(lane, object, slot);
        return;
    }
    sd_queue *queue = &lane->queues[sd_queue_of(slot)];
    uint64_t *stored_size = &queue->sizes[sd_place_of(queue, slot)];
    queue->weight += object.size - *stored_size;
    *stored_size = object.size;
    rules.hit(lane, object, slot);
    while (SD_UNLIKELY(sd_overflows(lane, rules.resident_queues, 0)))
        rules.evict(lane);
}

SD_INLINE void sd_serve_lane(sd_lane *lane, const sd_numbered *numbered, sd_hit_mask *hits,
                             const sd_lane_rules rules) {
    const sd_requests in = numbered->requests;
    const uint32_t *ids = numbered->ids;
    const uint64_t *sizes = lane->limits.by_bytes ? in.sizes : NULL;
    const uint64_t *times = lane->limits.fill_ttl ? in.times : NULL;
    const uint64_t largest = lane->limits.largest_object;
    const sd_slot *slots = lane->slots;
    for (size_t i = 0; i < in.count; i++) {
        __builtin_prefetch(&slots[ids[i + SD_IDS_AHEAD]], 1);
        if (rules.key_bytes)
            __builtin_prefetch((char *)lane->keys.data + rules.key_bytes * ids[i + SD_IDS_AHEAD],
                               1);
        if (rules.moves_on_hit || sizes)
            sd_prefetch_place(lane, slots[ids[i + SD_IDS_AHEAD / 3]]);
        if (times && times[i] > lane->now)
            sd_expire_fills(lane, times[i], rules.resident_queues);
        const sd_object object = {ids[i], sizes ? sizes[i] : 1};
        const sd_action action = in.actions ? in.actions[i] : SD_REFER;
        const sd_slot slot = slots[object.id];
        const bool hit = (slot != 0) & (sd_queue_of(slot) < rules.resident_queues);
        hits[i] = hit;
        if (SD_UNLIKELY(action == SD_REMOVE || object.size > largest)) {
            if (slot)
                sd_drop(lane, object.id);
            continue;
        }
        if (hit)
            sd_serve_hit(lane, object, slot, rules);
        else
            rules.miss(lane, object, slot);
        if (times && (!hit || action == SD_STORE))
            sd_note_fill(lane, object.id);
    }
}

#endif
