#include "policy/containers/lane.h"

#include <stdlib.h>

stackdist_status sd_lane_reserve(sd_lane *lane, const sd_numbered *requests, size_t key_bytes,
                                 stackdist_error *error) {
    const size_t key_count = requests->key_count;
    SD_TRY(sd_pages_grow(&lane->slot_pages, key_count * sizeof(sd_slot), error));
    SD_TRY(sd_pages_grow(&lane->keys, key_count * key_bytes, error));
    lane->slots = lane->slot_pages.data;
    size_t objects = requests->requests.count;
    for (size_t i = 0; i < SD_QUEUES; i++)
        objects += lane->queues[i].count;
    for (size_t i = 0; i < SD_QUEUES; i++)
        SD_TRY(sd_queue_reserve(&lane->queues[i], objects, lane->limits.by_bytes, error));
    if (key_bytes > 0)
        SD_TRY(SD_RESERVE(lane->heap.entries, lane->heap.capacity, 3 * objects, error));
    if (!lane->limits.fill_ttl)
        return STACKDIST_OK;
    SD_TRY(sd_pages_grow(&lane->fill_slots, key_count * sizeof(sd_slot), error));
    return sd_queue_reserve(&lane->fills, lane->fills.count + requests->requests.count, true,
                            error);
}

void sd_expire_fills(sd_lane *lane, uint64_t time, unsigned resident_queues) {
    sd_slot *fill_slots = lane->fill_slots.data;
    lane->now = time;
    while (lane->fills.count > 0 && sd_queue_oldest(&lane->fills).size <= time) {
        uint32_t id = sd_queue_take(&lane->fills, lane->slots).id;
        fill_slots[id] = 0;
        if (lane->slots[id] && sd_queue_of(lane->slots[id]) < resident_queues)
            sd_drop(lane, id);
    }
}

void sd_note_fill(sd_lane *lane, uint32_t id) {
    sd_slot *fill_slots = lane->fill_slots.data;
    if (fill_slots[id])
        sd_queue_strike(&lane->fills, sd_place_of(&lane->fills, fill_slots[id]));
    sd_queue_add(&lane->fills, fill_slots,
                 (sd_object){id, sd_saturating_sum(lane->now, lane->limits.fill_ttl)}, 0);
}

void sd_lane_release(sd_lane *lane) {
    for (size_t i = 0; i < SD_QUEUES; i++)
        sd_queue_release(&lane->queues[i]);
    sd_queue_release(&lane->fills);
    sd_pages_release(&lane->slot_pages);
    sd_pages_release(&lane->fill_slots);
    sd_pages_release(&lane->keys);
    free(lane->heap.entries);
}
