/* The loops of steps.h, compiled once for each instruction set. The including file defines:
 *
 *   STEPS                        the name of the table to define
 *   VECTOR_BYTES                 the width of its vectors
 *   matching_slots(bucket, key)  a bit for each of the bucket's five keys that equals `key`
 *   add_lanes(node, addend)      adds 32 aligned 16-bit lanes to 32 others
 *
 * A first reference takes the same path as any other, with the previous time 0. Nothing is older
 * than that, so its mark changes no count, and ranking has no branch on the data to mispredict.
 */
#include "base/util.h"
#include "engine/cpu/steps.h"

/* clang-format off */
#define ONES_4(n, i) (n) > (i), (n) > (i) + 1, (n) > (i) + 2, (n) > (i) + 3
#define ONES_16(n, i) ONES_4(n, i), ONES_4(n, (i) + 4), ONES_4(n, (i) + 8), ONES_4(n, (i) + 12)
#define ROW(n) {ONES_16(n, 0), ONES_16(n, 16)}
#define ROWS_4(n) ROW(n), ROW((n) + 1), ROW((n) + 2), ROW((n) + 3)
#define ROWS_16(n) ROWS_4(n), ROWS_4((n) + 4), ROWS_4((n) + 8), ROWS_4((n) + 12)
/* clang-format on */

/* Row n has ones in the lanes before n. */
static _Alignas(64) const uint16_t ones_before[SD_NODE_LANES][SD_NODE_LANES] = {ROWS_16(0),
                                                                                ROWS_16(16)};

static void locate(const sd_key_table *table, const uint64_t *restrict keys, size_t count,
                   uint32_t *restrict homes) {
    const sd_key_table local = *table;
    for (size_t i = 0; i < count; i++)
        homes[i] = sd_key_table_home(&local, keys[i]);
}

/* Where the key's value is. A new key is added with the value 0, and counted in `*key_count`. */
SD_INLINE uint32_t *find(sd_bucket *buckets, const sd_bucket *end, uint32_t home, uint64_t key,
                         size_t *key_count) {
    for (sd_bucket *bucket = &buckets[home];; bucket = bucket + 1 == end ? buckets : bucket + 1) {
        uint32_t used = bucket->used;
        unsigned slot = (unsigned)__builtin_ctz(matching_slots(bucket, key) | 1U << used);
        if (slot < used)
            return &bucket->values[slot];
        if (used < SD_BUCKET_SLOTS) {
            bucket->keys[used] = key;
            bucket->used = used + 1;
            ++*key_count;
            return &bucket->values[used];
        }
    }
}

static void exchange(sd_key_table *table, const uint64_t *keys, const uint32_t *homes, size_t count,
                     uint32_t now, uint32_t *times) {
    sd_bucket *buckets = table->buckets.data;
    const sd_bucket *end = buckets + table->bucket_count;
    size_t key_count = table->key_count;
    for (size_t i = 0; i < count; i++) {
        __builtin_prefetch(&buckets[homes[i + SD_LOOK_AHEAD]], 1);
        uint32_t *time = find(buckets, end, homes[i], keys[i], &key_count);
        times[i] = *time;
        *time = now + (uint32_t)i;
    }
    table->key_count = key_count;
}

static void number(sd_key_table *table, const uint64_t *keys, size_t count, uint32_t *indexes) {
    sd_bucket *buckets = table->buckets.data;
    const sd_bucket *end = buckets + table->bucket_count;
    size_t key_count = table->key_count;
    locate(table, keys, count, indexes);
    for (size_t i = 0; i < count; i++) {
        __builtin_prefetch(&buckets[indexes[SD_MIN(i + SD_LOOK_AHEAD, count - 1)]]);
        uint32_t *value = find(buckets, end, indexes[i], keys[i], &key_count);
        if (*value == 0)
            *value = (uint32_t)key_count;
        indexes[i] = *value - 1;
    }
    table->key_count = key_count;
}

SD_INLINE void rank_with_levels(sd_window *window, uint32_t *restrict times, size_t count,
                                const unsigned level_count) {
    const sd_window local = *window;
    for (size_t i = 0; i < count; i++) {
        if (level_count > SD_BLOCK_LEVELS + 1) {
            size_t soon = times[i + SD_LOOK_AHEAD / 2] >> SD_WORD_SHIFT;
            __builtin_prefetch(&local.marks[soon], 1);
            __builtin_prefetch(&local.levels[0][soon], 1);
        }
        size_t then = times[i];
        uint64_t word = local.marks[then >> SD_WORD_SHIFT];
        uint32_t superseded = (uint32_t)__builtin_popcountll(word >> (then & 63));
        local.marks[then >> SD_WORD_SHIFT] = word | (uint64_t)1 << (then & 63);
        if (level_count > SD_BLOCK_LEVELS)
            superseded += local.settled[then >> SD_BLOCK_SHIFT];
#pragma GCC unroll 6
        for (unsigned level = 0; level < level_count; level++) {
            size_t counter = then >> sd_level_shift(level);
            size_t lane = counter % SD_NODE_LANES;
            superseded += local.levels[level][counter];
            add_lanes(&local.levels[level][counter - lane], ones_before[lane]);
        }
        uint32_t distance = local.now + (uint32_t)i - (uint32_t)then - superseded;
        times[i] = distance & -(uint32_t)(then != 0);
    }
    window->now += (uint32_t)count;
}

static void rank(sd_window *window, uint32_t *times, size_t count) {
    switch (window->level_count) {
    case 2:
        rank_with_levels(window, times, count, 2);
        break;
    case 3:
        rank_with_levels(window, times, count, 3);
        break;
    case 4:
        rank_with_levels(window, times, count, 4);
        break;
    case 5:
        rank_with_levels(window, times, count, 5);
        break;
    default:
        rank_with_levels(window, times, count, SD_MAX_LEVELS);
    }
}

static void tally(uint32_t *restrict distances, size_t count, uint32_t max_size,
                  uint32_t *restrict bins) {
    if (max_size != UINT32_MAX)
        for (size_t i = 0; i < count; i++)
            distances[i] = distances[i] <= max_size ? distances[i] : 0;
    for (size_t i = 0; i < count; i++)
        bins[distances[i]]++;
}

static void renumber(sd_key_table *table, uint64_t *marks, size_t words, uint32_t *live_before) {
    /* Marked, time 0 is not live, and the unused slots that hold it stay 0. */
    marks[0] |= 1;
    uint32_t live = 0;
    for (size_t word = 0; word < words; word++) {
        live_before[word] = live;
        live += (uint32_t)__builtin_popcountll(~marks[word]);
    }
    sd_bucket *buckets = table->buckets.data;
    for (size_t at = 0; at < table->bucket_count; at++) {
        for (unsigned slot = 0; slot < SD_BUCKET_SLOTS; slot++) {
            uint32_t time = buckets[at].values[slot];
            uint64_t live_up_to_time = ~marks[time >> SD_WORD_SHIFT] << (63 - (time & 63));
            buckets[at].values[slot] = live_before[time >> SD_WORD_SHIFT] +
                                       (uint32_t)__builtin_popcountll(live_up_to_time);
        }
    }
}

typedef uint64_t weights __attribute__((vector_size(VECTOR_BYTES), may_alias));

#define FROM_8(n)                                                                                  \
    {                                                                                              \
        -((n) <= 0), -((n) <= 1), -((n) <= 2), -((n) <= 3), -((n) <= 4), -((n) <= 5), -((n) <= 6), \
            -((n) <= 7)                                                                            \
    }

/* Row n has all bits set in the lanes from n on. */
static _Alignas(64) const int64_t lanes_from[SD_BYTE_LANES + 1][SD_BYTE_LANES] = {
    FROM_8(0), FROM_8(1), FROM_8(2), FROM_8(3), FROM_8(4),
    FROM_8(5), FROM_8(6), FROM_8(7), FROM_8(8)};

SD_INLINE void take_weight(uint64_t *node, size_t first_lane, uint64_t weight) {
    for (size_t part = 0; part < 64 / VECTOR_BYTES; part++)
        ((weights *)node)[part] -= ((const weights *)lanes_from[first_lane])[part] & weight;
}

static void rank_bytes(sd_byte_window *window, const uint32_t *times, const uint64_t *sizes,
                       size_t count, uint64_t *restrict distances,
                       uint64_t *restrict stored_sizes) {
    const sd_byte_window local = *window;
    uint64_t live_weight = local.live_weight;
    for (size_t i = 0; i < count; i++) {
        size_t soon = times[i + SD_LOOK_AHEAD / 2];
        for (unsigned level = 0; level < 3; level++)
            __builtin_prefetch(&local.levels[level][soon >> SD_BYTE_SHIFT * level], 1);
        size_t then = times[i];
        size_t lane = then % SD_BYTE_LANES;
        uint64_t before = local.levels[0][then - (lane > 0)] & -(uint64_t)(lane > 0);
        uint64_t stored = local.levels[0][then] - before;
        take_weight(&local.levels[0][then - lane], lane, stored);
#pragma GCC unroll 10
        for (unsigned level = 1; level < SD_MAX_BYTE_LEVELS; level++) {
            if (level == local.level_count)
                break;
            size_t counter = then >> SD_BYTE_SHIFT * level;
            lane = counter % SD_BYTE_LANES;
            before += local.levels[level][counter];
            take_weight(&local.levels[level][counter - lane], lane + 1, stored);
        }
        uint64_t distance = live_weight - before;
        distances[i] = SD_MAX(distance, 1) | -(uint64_t)(then == 0);
        stored_sizes[i] = stored;
        live_weight += sizes[i] - stored;
    }
    window->live_weight = live_weight;
    window->now += (uint32_t)count;
}

const sd_cpu_steps STEPS = {locate, exchange, number, rank, tally, renumber, rank_bytes};
