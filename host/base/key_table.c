/* Hashes map to buckets in order, so in a larger table every key's home moves up. Rebuilding from
 * the last bucket down therefore writes only to buckets that are done, and needs no second table.
 * The few keys that would land elsewhere (overflow near either end) wait in a list. */
#include "base/key_table.h"

#include <stdlib.h>

#include "base/memory.h"
#include "base/util.h"

enum {
    FIRST_BUCKETS = 1 << 10,
    /* Below this size (32 MiB) speed alone counts: the table doubles, and stays emptier. */
    SMALL_TABLE_BUCKETS = 1 << 19,
};

typedef struct waiting_key {
    uint64_t key;
    uint32_t value;
} waiting_key;

typedef struct waiting_list {
    waiting_key *keys;
    size_t count;
    size_t capacity;
} waiting_list;

void sd_key_table_init(sd_key_table *table) {
    *table = (sd_key_table){.seed = sd_unpredictable_seed()};
}

void sd_key_table_release(sd_key_table *table) {
    sd_pages_release(&table->buckets);
}

uint32_t *sd_key_table_value(sd_key_table *table, uint64_t key) {
    sd_bucket *buckets = table->buckets.data;
    for (uint32_t at = sd_key_table_home(table, key);;
         at = at + 1 < table->bucket_count ? at + 1 : 0) {
        sd_bucket *bucket = &buckets[at];
        for (uint32_t slot = 0; slot < bucket->used; slot++)
            if (bucket->keys[slot] == key)
                return &bucket->values[slot];
        if (bucket->used < SD_BUCKET_SLOTS) {
            table->key_count++;
            bucket->keys[bucket->used] = key;
            return &bucket->values[bucket->used++];
        }
    }
}

/* Adds a key that is not in the table, unless that would touch a bucket below `first_done`. */
SD_INLINE bool place(sd_key_table *table, uint64_t key, uint32_t value, uint32_t first_done) {
    sd_bucket *buckets = table->buckets.data;
    for (uint32_t at = sd_key_table_home(table, key); at >= first_done && at < table->bucket_count;
         at++) {
        sd_bucket *bucket = &buckets[at];
        if (bucket->used < SD_BUCKET_SLOTS) {
            bucket->keys[bucket->used] = key;
            bucket->values[bucket->used++] = value;
            table->key_count++;
            return true;
        }
    }
    return false;
}

static stackdist_status move_keys(sd_key_table *table, uint32_t old_count, uint32_t threshold,
                                  waiting_list *waiting, stackdist_error *error) {
    sd_bucket *buckets = table->buckets.data;
    for (uint32_t at = old_count; at-- > 0;) {
        sd_bucket old = buckets[at];
        buckets[at] = (sd_bucket){0};
        for (uint32_t slot = 0; slot < old.used; slot++) {
            uint32_t value = old.values[slot] - threshold;
            if (old.values[slot] <= threshold || place(table, old.keys[slot], value, at))
                continue;
            SD_TRY(SD_RESERVE(waiting->keys, waiting->capacity, waiting->count + 1, error));
            waiting->keys[waiting->count++] = (waiting_key){old.keys[slot], value};
        }
    }
    return STACKDIST_OK;
}

static stackdist_status rebuild(sd_key_table *table, uint32_t bucket_count, uint32_t threshold,
                                stackdist_error *error) {
    SD_TRY(sd_pages_reserve(&table->buckets, bucket_count * sizeof(sd_bucket), error));
    uint32_t old_count = table->bucket_count;
    table->bucket_count = bucket_count;
    table->key_count = 0;
    waiting_list waiting = {0};
    stackdist_status status = move_keys(table, old_count, threshold, &waiting, error);
    for (size_t i = 0; status == STACKDIST_OK && i < waiting.count; i++)
        *sd_key_table_value(table, waiting.keys[i].key) = waiting.keys[i].value;
    free(waiting.keys);
    return status;
}

/* A large table holds 2.1 to 3.2 keys a bucket: at most 30 bytes a key, and under 6% overflow. */
static size_t capacity_of(size_t bucket_count) {
    return bucket_count < SMALL_TABLE_BUCKETS ? bucket_count * 2 : bucket_count * 16 / 5;
}

stackdist_status sd_key_table_reserve(sd_key_table *table, size_t extra, stackdist_error *error) {
    size_t needed = table->key_count + extra;
    if (needed <= table->key_capacity)
        return STACKDIST_OK;
    size_t count = SD_MAX(table->bucket_count, FIRST_BUCKETS);
    while (capacity_of(count) < needed)
        count += count < SMALL_TABLE_BUCKETS ? count : count / 2;
    if (count > UINT32_MAX)
        return SD_FAIL(error, STACKDIST_ERROR_LIMIT, "too many distinct keys for one table");
    SD_TRY(rebuild(table, (uint32_t)count, 0, error));
    table->key_capacity = capacity_of(count);
    return STACKDIST_OK;
}

stackdist_status sd_key_table_drop_up_to(sd_key_table *table, uint32_t threshold,
                                         stackdist_error *error) {
    return rebuild(table, table->bucket_count, threshold, error);
}
