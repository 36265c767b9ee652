#include "policy/containers/bit_caches.h"

stackdist_status sd_bit_caches_reserve(sd_bit_caches *caches, const sd_bit_rules *rules,
                                       size_t key_count, stackdist_error *error) {
    for (size_t i = 0; rules->ring_places > 0 && i < caches->count; i++) {
        sd_ring *ring = &caches->rings[i];
        size_t places = rules->ring_places * SD_MIN(ring->capacity, key_count) + 2 * SD_RING_SPARE;
        SD_TRY(sd_pages_grow(&caches->ring_pages[i], places * sizeof *ring->ids, error));
        ring->ids = caches->ring_pages[i].data;
    }
    return sd_pages_grow(&caches->keys, key_count * rules->key_bytes, error);
}

void sd_bit_caches_release(sd_bit_caches *caches) {
    for (size_t i = 0; i < caches->count; i++)
        sd_pages_release(&caches->ring_pages[i]);
    sd_pages_release(&caches->keys);
}
