#include "trace/stages/known_sizes.h"

#include "trace/records/format.h"

enum { AHEAD = 16, RESERVED_AT_ONCE = 1 << 12 };

#define LARGE UINT32_MAX

void sd_known_sizes_init(sd_known_sizes *known, bool for_a_sample) {
    sd_key_table_init(&known->small);
    sd_key_map_init(&known->large, sizeof(uint64_t));
    known->waiting = for_a_sample;
}

void sd_known_sizes_release(sd_known_sizes *known) {
    sd_key_table_release(&known->small);
    sd_key_map_release(&known->large);
}

static stackdist_status fill_in(sd_known_sizes *known, uint64_t key, uint64_t *size,
                                sd_unknown_size_counts *counts, stackdist_error *error) {
    bool is_unknown = *size == SD_UNKNOWN_SIZE;
    uint32_t small = 0;
    if (SD_UNLIKELY(is_unknown)) {
        small = sd_key_table_find(&known->small, key);
        counts->references++;
        counts->never_known += small == 0;
        known->lacked_one |= small == 0;
        *size = small - (small > 0);
    } else {
        small = *size < LARGE - 1 ? (uint32_t)*size + 1 : LARGE;
        *sd_key_table_value(&known->small, key) = small;
    }
    if (!SD_UNLIKELY(small == LARGE))
        return STACKDIST_OK;
    uint64_t *large = sd_key_map_entry(&known->large, key, error);
    if (!large)
        return STACKDIST_ERROR_MEMORY;
    *size = *large = is_unknown ? *large : *size;
    return STACKDIST_OK;
}

stackdist_status sd_fill_in_sizes(sd_known_sizes *known, const uint64_t *keys, uint64_t *sizes,
                                  size_t count, sd_unknown_size_counts *counts,
                                  stackdist_error *error) {
    size_t i = 0;
    while (known->waiting && i < count && sizes[i] != SD_UNKNOWN_SIZE)
        i++;
    known->waiting &= i == count;
    while (i < count) {
        size_t end = SD_MIN(i + RESERVED_AT_ONCE, count);
        SD_TRY(sd_key_table_reserve(&known->small, end - i, error));
        for (; i < end; i++) {
            sd_key_table_prefetch(&known->small, keys[SD_MIN(i + AHEAD, count - 1)]);
            SD_TRY(fill_in(known, keys[i], &sizes[i], counts, error));
        }
    }
    return STACKDIST_OK;
}
