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
        distances[i] = distance | -(uint64_t)(then == 0);
        stored_sizes[i] = stored;
        live_weight += sizes[i] - stored;
    }
    window->live_weight = live_weight;
    window->now += (uint32_t)count;
}
