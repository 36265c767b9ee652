#include "vector/key_index.h"

#include "base/limits.h"
#include "base/util.h"

stackdist_status sd_key_index_init(sd_key_index *index, const char *isa, stackdist_error *error) {
    *index = (sd_key_index){0};
    sd_key_table_init(&index->table);
    return sd_choose_steps(isa, &index->steps, error);
}

void sd_key_index_release(sd_key_index *index) {
    sd_key_table_release(&index->table);
}

stackdist_status sd_key_index_number(sd_key_index *index, const uint64_t *keys, size_t count,
                                     uint32_t *numbers, stackdist_error *error) {
    for (size_t done = 0, batch = 0; done < count; done += batch) {
        batch = SD_MIN(count - done, SD_STEP_BATCH);
        SD_TRY(sd_key_table_reserve(&index->table, batch, error));
        index->steps->number(&index->table, keys + done, batch, numbers + done);
        SD_TRY(sd_check_key_count(index->table.key_count, error));
    }
    return STACKDIST_OK;
}

stackdist_status sd_key_index_exchange(sd_key_index *index, const uint64_t *keys, size_t count,
                                       uint32_t *previous, const char *user,
                                       stackdist_error *error) {
    SD_TRY(sd_check_held_references((uint64_t)index->now + count, user, error));
    for (size_t done = 0, batch = 0; done < count; done += batch) {
        batch = SD_MIN(count - done, SD_STEP_BATCH);
        SD_TRY(sd_key_table_reserve(&index->table, batch, error));
        sd_consecutive_times(previous + done, batch, index->now + 1);
        sd_exchange_keys(index->steps, &index->table, keys + done, batch, previous + done);
        index->now += (uint32_t)batch;
    }
    return STACKDIST_OK;
}
