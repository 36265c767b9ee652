#include "trace/stages/known_sizes.h"

#include "trace/records/format.h"
#include "vector/isa.h"

enum { AHEAD = 16 };

#define LARGE UINT32_MAX

stackdist_status sd_known_sizes_init(sd_known_sizes *known, const char *isa, bool for_a_sample,
                                     stackdist_error *error) {
    sd_key_table_init(&known->small);
    sd_key_map_init(&known->large, sizeof(uint64_t));
    known->waiting = for_a_sample;
    return sd_choose_steps(isa, &known->steps, error);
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

/* The usual case, with the engine's vector code. False unless every size is known and small. */
static bool remember_all(sd_known_sizes *known, const uint64_t *keys, const uint8_t *operations,
                         const uint64_t *sizes, size_t count) {
    uint64_t sized_keys[SD_STEP_BATCH + SD_LOOK_AHEAD];
    uint32_t values[SD_STEP_BATCH + SD_LOOK_AHEAD];
    uint64_t bits = 0;
    for (size_t i = 0; i < count; i++) {
        bits |= sizes[i];
        values[i] = (uint32_t)sizes[i] + 1;
    }
    if (bits >= LARGE - 1)
        return false;
    size_t sized = operations ? 0 : count;
    for (size_t i = 0; operations && i < count; i++) {
        sized_keys[sized] = keys[i];
        values[sized] = values[i];
        sized += !(operations[i] & SD_DELETE_OR_EXPIRE);
    }
    if (sized > 0)
        sd_exchange_keys(known->steps, &known->small, operations ? sized_keys : keys, sized,
                         values);
    return true;
}

stackdist_status sd_fill_in_sizes(sd_known_sizes *known, const uint64_t *keys,
                                  const uint8_t *operations, uint64_t *sizes, size_t count,
                                  sd_unknown_size_counts *counts, stackdist_error *error) {
    size_t i = 0;
    while (known->waiting && i < count && sizes[i] != SD_UNKNOWN_SIZE)
        i++;
    known->waiting &= i == count;
    while (i < count) {
        size_t end = SD_MIN(i + SD_STEP_BATCH, count);
        SD_TRY(sd_key_table_reserve(&known->small, end - i, error));
        i = remember_all(known, keys + i, operations ? operations + i : NULL, sizes + i, end - i)
                ? end
                : i;
        for (; i < end; i++) {
            sd_key_table_prefetch(&known->small, keys[SD_MIN(i + AHEAD, count - 1)]);
            if (!operations || !(operations[i] & SD_DELETE_OR_EXPIRE))
                SD_TRY(fill_in(known, keys[i], &sizes[i], counts, error));
        }
    }
    return STACKDIST_OK;
}
