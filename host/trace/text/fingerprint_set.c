/* The set is split into shards, each a table with linear probing under its own lock. A thread sorts
 * its requests by shard, and takes each lock once.
 *
 * In a table, the 48 bits of the key are multiplied by a random odd number. Their top bits then
 * choose the shard and the home slot, so two fingerprints of one key always meet, and in a larger
 * table every home moves up, so a table grows in place.
 */
#include "trace/text/fingerprint_set.h"

#include <pthread.h>
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"

enum {
    SPARE_BITS = 16,
    MOST_SHARDS = 64,
    FIRST_SLOTS = 1 << 10,
    /* Up to this many slots in all (128 MiB) tables double; then they grow by half. */
    DOUBLING_SLOTS = 1 << 23,
    LOOK_AHEAD = SD_REQUEST_SLACK - 8,
};

#define SPARE_MASK (((uint64_t)1 << SPARE_BITS) - 1)

/* A slot is empty if its high half is 0. */
typedef struct shard {
    pthread_mutex_t lock;
    sd_pages slots;
    size_t slot_count;
    size_t count;
    char padding[64];
} shard;

struct sd_fingerprint_set {
    uint64_t multiplier;
    uint64_t inverse;
    unsigned shard_bits;
    sd_sample_bound sample;
    pthread_mutex_t displaced_lock;
    sd_names displaced;
    shard shards[MOST_SHARDS];
};

stackdist_status sd_fingerprint_set_create(size_t threads, sd_sample_bound sample,
                                           sd_fingerprint_set **set, stackdist_error *error) {
    SD_TRY(SD_ALLOCATE(*set, 1, error));
    sd_fingerprint_set *made = *set;
    made->inverse = made->multiplier = sd_unpredictable_seed() | 1;
    /* Each of Newton's steps doubles the bits that are right, from three. */
    for (int step = 0; step < 5; step++)
        made->inverse *= 2 - made->multiplier * made->inverse;
    made->shard_bits = threads > 1 ? sd_log2_up(SD_MIN(2 * threads, MOST_SHARDS)) : 0;
    made->sample = sample;
    sd_names_init(&made->displaced);
    pthread_mutex_init(&made->displaced_lock, NULL);
    for (size_t i = 0; i < MOST_SHARDS; i++)
        pthread_mutex_init(&made->shards[i].lock, NULL);
    return STACKDIST_OK;
}

void sd_fingerprint_set_destroy(sd_fingerprint_set *set) {
    if (!set)
        return;
    for (size_t i = 0; i < MOST_SHARDS; i++)
        sd_pages_release(&set->shards[i].slots);
    sd_names_release(&set->displaced);
    free(set);
}

size_t sd_fingerprint_count(const sd_fingerprint_set *set) {
    size_t count = set->displaced.count;
    for (size_t i = 0; i < MOST_SHARDS; i++)
        count += set->shards[i].count;
    return count;
}

SD_INLINE uint64_t key_of(uint64_t low) {
    return (uint64_t)(SD_NAME_PREFIX >> 16) << 48 | low >> SPARE_BITS;
}

SD_INLINE uint64_t times(uint64_t low, uint64_t factor) {
    return (low & ~SPARE_MASK) * factor | (low & SPARE_MASK);
}

SD_INLINE size_t home_of(uint64_t low, unsigned shard_bits, size_t slot_count) {
    return (size_t)((__uint128_t)((low & ~SPARE_MASK) << shard_bits) * slot_count >> 64);
}

static uint64_t sample_hash(const sd_fingerprint_set *set, sd_fingerprint stored) {
    return sd_hash(key_of(times(stored.low, set->inverse)), set->sample.seed);
}

/* Moves the entries, last first, to their homes among `slot_count` slots, and drops those that are
 * out of the sample. Any that would land among the slots not yet moved wait until the end. */
static stackdist_status rebuild(const sd_fingerprint_set *set, shard *table, size_t slot_count,
                                stackdist_error *error) {
    SD_TRY(sd_pages_reserve(&table->slots, (slot_count + 2) * sizeof(sd_fingerprint), error));
    sd_fingerprint *slots = table->slots.data;
    sd_fingerprint *waiting = NULL;
    size_t waiting_count = 0;
    size_t waiting_capacity = 0;
    stackdist_status status = STACKDIST_OK;
    bool sampled = set->sample.threshold != UINT64_MAX;
    for (size_t from = table->slot_count; from-- > 0 && status == STACKDIST_OK;) {
        sd_fingerprint entry = slots[from];
        slots[from] = (sd_fingerprint){0};
        if (entry.high == 0)
            continue;
        if (sampled && sample_hash(set, entry) > set->sample.threshold) {
            table->count--;
            continue;
        }
        size_t home = home_of(entry.low, set->shard_bits, slot_count);
        size_t to = home;
        while (home >= from && slots[to].high != 0)
            to++;
        if (home >= from && to < slot_count)
            slots[to] = entry;
        else if ((status = SD_RESERVE(waiting, waiting_capacity, waiting_count + 1, error)) ==
                 STACKDIST_OK)
            waiting[waiting_count++] = entry;
    }
    table->slot_count = slot_count;
    for (size_t i = 0; i < waiting_count; i++) {
        size_t to = home_of(waiting[i].low, set->shard_bits, slot_count);
        while (slots[to].high != 0)
            to = to + 1 < slot_count ? to + 1 : 0;
        slots[to] = waiting[i];
    }
    free(waiting);
    return status;
}

static size_t count_up_to(const sd_fingerprint_set *set, const shard *table, uint64_t threshold) {
    const sd_fingerprint *slots = table->slots.data;
    size_t count = 0;
    for (size_t i = 0; i < table->slot_count; i++)
        count += slots[i].high != 0 && sample_hash(set, slots[i]) <= threshold;
    return count;
}

SD_INLINE size_t capacity_of(size_t slot_count) {
    return slot_count / 8 * 5;
}

static stackdist_status make_room(sd_fingerprint_set *set, shard *table, size_t extra,
                                  stackdist_error *error) {
    /* Once more keys than the sample holds are below a threshold, it takes none above. */
    sd_sample_bound *sample = &set->sample;
    uint64_t threshold = sample->threshold;
    while (sample->most_keys && count_up_to(set, table, sample->threshold / 2) > sample->most_keys)
        sample->threshold /= 2;
    if (sample->threshold < threshold)
        SD_TRY(rebuild(set, table, table->slot_count, error));
    size_t slots = SD_MAX(table->slot_count, FIRST_SLOTS);
    while (capacity_of(slots) < table->count + extra)
        slots += slots << set->shard_bits < DOUBLING_SLOTS ? slots : slots / 2;
    return slots > table->slot_count ? rebuild(set, table, slots, error) : STACKDIST_OK;
}

static stackdist_status displace(sd_fingerprint_set *set, const sd_fingerprint *fingerprint,
                                 uint64_t *key, stackdist_error *error) {
    sd_name name = {SD_NAME_BLOCK, (const char *)fingerprint, sizeof *fingerprint};
    pthread_mutex_lock(&set->displaced_lock);
    stackdist_status status = sd_name_key(&set->displaced, name, key, error);
    pthread_mutex_unlock(&set->displaced_lock);
    return status;
}

SD_INLINE void prefetch_slots(const sd_fingerprint *home) {
    __builtin_prefetch(home, 0, 2);
    __builtin_prefetch(home + 2, 0, 2);
}

static stackdist_status enter(sd_fingerprint_set *set, shard *table, const sd_key_request *requests,
                              size_t count, uint64_t *keys, stackdist_error *error) {
    if (table->count + count > capacity_of(table->slot_count))
        SD_TRY(make_room(set, table, count, error));
    sd_fingerprint *slots = table->slots.data;
    const size_t slot_count = table->slot_count;
    const unsigned bits = set->shard_bits;
    for (size_t i = 0; i < LOOK_AHEAD; i++)
        prefetch_slots(&slots[home_of(requests[i].fingerprint.low, bits, slot_count)]);
    for (const sd_key_request *each = requests; each < requests + count; each++) {
        prefetch_slots(&slots[home_of(each[LOOK_AHEAD].fingerprint.low, bits, slot_count)]);
        sd_fingerprint wanted = each->fingerprint;
        size_t at = home_of(wanted.low, bits, slot_count);
        while (((slots[at].low ^ wanted.low) > SPARE_MASK) & (slots[at].high != 0))
            at = at + 1 < slot_count ? at + 1 : 0;
        sd_fingerprint found = slots[at];
        if (SD_UNLIKELY((found.high != 0) &
                        (((found.low ^ wanted.low) | (found.high ^ wanted.high)) != 0))) {
            SD_TRY(displace(set, &each->fingerprint, &keys[each->place], error));
        } else {
            table->count += found.high == 0;
            slots[at] = wanted;
        }
    }
    return STACKDIST_OK;
}

/* Gives each request the key that it will nearly always keep, and its form in the table. Returns
 * how many the set needs to see. */
SD_INLINE size_t propose_keys(const sd_fingerprint_set *set, sd_key_request *requests, size_t count,
                              uint64_t *keys, const bool sampled) {
    const sd_sample_bound sample = set->sample;
    const uint64_t multiplier = set->multiplier;
    size_t kept = 0;
    for (size_t i = 0; i < count; i++) {
        sd_key_request request = requests[i];
        uint64_t low = request.fingerprint.low;
        /* The names' range is for the displaced. */
        if (SD_UNLIKELY(sd_is_name_key(key_of(low))))
            low ^= (uint64_t)1 << 48;
        keys[request.place] = key_of(low);
        request.fingerprint.low = times(low, multiplier);
        request.fingerprint.high += request.fingerprint.high == 0;
        requests[kept] = request;
        kept += !sampled || sd_hash(key_of(low), sample.seed) <= sample.threshold;
    }
    return kept;
}

stackdist_status sd_fingerprint_keys(sd_fingerprint_set *set, sd_key_request *requests,
                                     size_t count, uint64_t *keys, stackdist_error *error) {
    count = set->sample.threshold == UINT64_MAX ? propose_keys(set, requests, count, keys, false)
                                                : propose_keys(set, requests, count, keys, true);
    const unsigned bits = set->shard_bits;
    size_t starts[MOST_SHARDS + 2] = {0};
    sd_key_request *sorted = bits ? requests + count : requests;
    for (size_t i = 0; bits && i < count; i++)
        starts[(requests[i].fingerprint.low >> (64 - bits)) + 2]++;
    for (size_t i = 2; i < SD_COUNT_OF(starts); i++)
        starts[i] += starts[i - 1];
    for (size_t i = 0; bits && i < count; i++)
        sorted[starts[(requests[i].fingerprint.low >> (64 - bits)) + 1]++] = requests[i];
    starts[(size_t)1 << bits] = count;
    memset(sorted + count, 0, SD_REQUEST_SLACK * sizeof *sorted);

    /* A shard that another thread holds is put off to the second round. */
    uint64_t done = 0;
    for (size_t turn = 0; turn < (size_t)2 << bits; turn++) {
        size_t index = turn & (((size_t)1 << bits) - 1);
        shard *table = &set->shards[index];
        if (done >> index & 1 || starts[index] == starts[index + 1] ||
            (turn == index ? pthread_mutex_trylock : pthread_mutex_lock)(&table->lock) != 0)
            continue;
        stackdist_status status = enter(set, table, sorted + starts[index],
                                        starts[index + 1] - starts[index], keys, error);
        pthread_mutex_unlock(&table->lock);
        SD_TRY(status);
        done |= (uint64_t)1 << index;
    }
    return STACKDIST_OK;
}
