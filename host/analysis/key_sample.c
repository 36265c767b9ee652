#include "analysis/key_sample.h"

#include <stdlib.h>

#include "base/memory.h"

static void add_to_heap(sd_key_sample *sample, sd_sampled_key key) {
    size_t at = sample->count++;
    for (; at > 0 && sample->heap[(at - 1) / 2].hash < key.hash; at = (at - 1) / 2)
        sample->heap[at] = sample->heap[(at - 1) / 2];
    sample->heap[at] = key;
}

static void replace_largest(sd_key_sample *sample, sd_sampled_key key) {
    sd_sampled_key *heap = sample->heap;
    size_t at = 0;
    for (size_t child = 1; child < sample->count; at = child, child = 2 * child + 1) {
        child += child + 1 < sample->count && heap[child + 1].hash > heap[child].hash;
        if (heap[child].hash < key.hash)
            break;
        heap[at] = heap[child];
    }
    heap[at] = key;
}

/* A dropped key is above the threshold for ever, so it does no harm in the table until then. */
static stackdist_status forget_dropped_keys(sd_key_sample *sample, stackdist_error *error) {
    sd_key_table_release(&sample->slots);
    sd_key_table_init(&sample->slots);
    SD_TRY(sd_key_table_reserve(&sample->slots, sample->count, error));
    for (size_t i = 0; i < sample->count; i++)
        *sd_key_table_value(&sample->slots, sample->heap[i].hash) = sample->heap[i].slot + 1;
    return STACKDIST_OK;
}

stackdist_status sd_key_sample_admit(sd_key_sample *sample, uint64_t hash, sd_admission *outcome,
                                     uint32_t *slot, stackdist_error *error) {
    bool full = sample->count == sample->most;
    if (full && hash > sample->heap[0].hash) {
        sample->threshold = hash - 1;
        *outcome = SD_LEFT_OUT;
        return STACKDIST_OK;
    }
    if (sample->slots.key_count > sample->most + sample->most / 4)
        SD_TRY(forget_dropped_keys(sample, error));
    SD_TRY(sd_key_table_reserve(&sample->slots, 1, error));
    SD_TRY(SD_RESERVE(sample->heap, sample->capacity, sample->count + !full, error));
    uint32_t *value = sd_key_table_value(&sample->slots, hash);
    *outcome = *value != 0 ? SD_KNOWN : full ? SD_DISPLACED : SD_ADDED;
    if (*outcome == SD_ADDED) {
        *value = (uint32_t)sample->count + 1;
        add_to_heap(sample, (sd_sampled_key){hash, *value - 1});
    } else if (*outcome == SD_DISPLACED) {
        *value = sample->heap[0].slot + 1;
        sample->threshold = sample->heap[0].hash - 1;
        replace_largest(sample, (sd_sampled_key){hash, *value - 1});
    }
    *slot = *value - 1;
    return STACKDIST_OK;
}

void sd_key_sample_release(sd_key_sample *sample) {
    sd_key_table_release(&sample->slots);
    free(sample->heap);
}
