#include "stackdist/census.h"

#include <stdlib.h>

#include "base/key_map.h"
#include "base/memory.h"
#include "base/util.h"

enum { LOOK_AHEAD = 16 };

typedef struct key_entry {
    uint64_t references;
    uint64_t size;
} key_entry;

struct stackdist_census {
    stackdist_census_counts counts;
    __uint128_t requested_bytes;
    __uint128_t distinct_bytes;
    sd_key_map keys;
    sd_key_map processors;
};

stackdist_status stackdist_census_create(stackdist_census **census, stackdist_error *error) {
    SD_TRY(SD_ALLOCATE(*census, 1, error));
    sd_key_map_init(&(*census)->keys, sizeof(key_entry));
    sd_key_map_init(&(*census)->processors, 1);
    return STACKDIST_OK;
}

stackdist_status stackdist_census_push(stackdist_census *census, const stackdist_batch *batch,
                                       stackdist_error *error) {
    stackdist_census_counts *counts = &census->counts;
    for (size_t i = 0; i < batch->count; i++) {
        key_entry *entry = sd_key_map_entry(&census->keys, batch->keys[i], error);
        if (!entry ||
            (batch->processors && (i == 0 || batch->processors[i] != batch->processors[i - 1]) &&
             !sd_key_map_entry(&census->processors, batch->processors[i], error)))
            return STACKDIST_ERROR_MEMORY;
        if (i + LOOK_AHEAD < batch->count)
            sd_key_table_prefetch(&census->keys.numbers, batch->keys[i + LOOK_AHEAD]);
        entry->references++;
        counts->one_hit_keys += entry->references == 1;
        counts->one_hit_keys -= entry->references == 2;
        uint64_t size = batch->sizes ? batch->sizes[i] : 0;
        census->requested_bytes += size;
        census->distinct_bytes += (__uint128_t)size - entry->size;
        entry->size = size;
        uint8_t operation = batch->operations ? batch->operations[i] : STACKDIST_READ;
        counts->reads += operation == STACKDIST_READ;
        counts->writes += operation == STACKDIST_WRITE;
        counts->fetches += operation == STACKDIST_FETCH;
    }
    counts->references += batch->count;
    counts->distinct_keys = sd_key_map_count(&census->keys);
    counts->processors = sd_key_map_count(&census->processors);
    counts->requested_bytes = (uint64_t)SD_MIN(census->requested_bytes, UINT64_MAX);
    counts->distinct_bytes = (uint64_t)SD_MIN(census->distinct_bytes, UINT64_MAX);
    return STACKDIST_OK;
}

const stackdist_census_counts *stackdist_census_read(const stackdist_census *census) {
    return &census->counts;
}

void stackdist_census_destroy(stackdist_census *census) {
    if (!census)
        return;
    sd_key_map_release(&census->keys);
    sd_key_map_release(&census->processors);
    free(census);
}
