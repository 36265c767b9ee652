/* Part of steps_body.h: ranks in bytes (byte_window.h). */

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

/* Returns the counter of `then` in a level above the leaves, and takes its weight from that level.
 */
SD_INLINE uint64_t take_from_level(uint64_t *sums, unsigned level, size_t then, uint64_t weight) {
    size_t counter = then >> SD_BYTE_SHIFT * level;
    size_t lane = counter % SD_BYTE_LANES;
    uint64_t before = sums[counter];
    take_weight(&sums[counter - lane], lane + 1, weight);
    return before;
}

static void rank_in_leaves(sd_byte_window *window, const uint32_t *times, const uint64_t *sizes,
                           size_t count, uint64_t *restrict distances,
                           uint64_t *restrict stored_sizes) {
    uint64_t *leaves = window->levels[0];
    uint64_t *above = window->levels[1];
    uint64_t live_weight = window->live_weight;
    for (size_t i = 0; i < count; i++) {
        size_t soon = times[i + SD_LOOK_AHEAD];
        __builtin_prefetch(&leaves[soon], 1);
        __builtin_prefetch(&above[soon >> SD_BYTE_SHIFT], 1);
        size_t then = times[i];
        size_t lane = then % SD_BYTE_LANES;
        uint64_t before = leaves[then - (lane > 0)] & -(uint64_t)(lane > 0);
        uint64_t stored = leaves[then] - before;
        take_weight(&leaves[then - lane], lane, stored);
        before += take_from_level(above, 1, then, stored);
        distances[i] = (live_weight - before) | -(uint64_t)(then == 0);
        stored_sizes[i] = stored;
        live_weight += sizes[i] - stored;
    }
    window->live_weight = live_weight;
    window->now += (uint32_t)count;
}

/* A first reference has the time 0, whose counters stay 0, so its distance stays infinite. */
static void rank_in_levels(const sd_byte_window *window, unsigned first, unsigned end,
                           const uint32_t *times, const uint64_t *stored_sizes, size_t count,
                           uint64_t *restrict distances) {
    /* A copy can stay in registers. Another stage is changing the rest of the window. */
    uint64_t *levels[SD_MAX_BYTE_LEVELS];
    memcpy(levels, window->levels, sizeof levels);
    for (size_t i = 0; i < count; i++) {
        __builtin_prefetch(&levels[first][times[i + SD_LOOK_AHEAD] >> SD_BYTE_SHIFT * first], 1);
        size_t then = times[i];
        uint64_t stored = stored_sizes[i];
        uint64_t before = 0;
#pragma GCC unroll 9
        for (unsigned level = SD_BYTE_LEAF_LEVELS; level < SD_MAX_BYTE_LEVELS; level++) {
            if (level == end)
                break;
            if (level >= first)
                before += take_from_level(levels[level], level, then, stored);
        }
        distances[i] -= before;
    }
}
