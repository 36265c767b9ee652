/* Part of steps_body.h: ranks in the window (window.h).
 *
 * A first reference takes the same path as any other, with the previous time 0. Nothing is older
 * than that, so its mark changes no count, and ranking has no branch on the data to mispredict.
 */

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

enum { RUN = 32 };

typedef uint16_t counters __attribute__((vector_size(VECTOR_BYTES), may_alias));

/* Each marks a time, and returns how many marks it finds after that time in its word or node. */
SD_INLINE uint32_t mark_in_word(uint64_t *marks, size_t time) {
    uint64_t word = marks[time >> SD_WORD_SHIFT];
    marks[time >> SD_WORD_SHIFT] = word | (uint64_t)1 << (time & 63);
    return (uint32_t)__builtin_popcountll(word >> (time & 63));
}

/* The counter is `position >> shift`. The top level is a single node. */
SD_INLINE uint32_t mark_in_level(uint16_t *level, size_t position, unsigned shift, const bool top) {
    size_t counter = position >> shift;
    /* BMI2 rotates into another register, where a shift needs a copy first. */
    unsigned turn = (shift - SD_WORD_SHIFT) & 63;
    size_t row =
        (position >> turn | position << (-turn & 63)) & (SD_NODE_LANES - 1) * sizeof ones_before[0];
    const counters *addend = (const counters *)((const char *)ones_before + row);
    counters *node = (counters *)(top ? level : &level[counter & -(size_t)SD_NODE_LANES]);
    uint32_t before = top ? read_lane(level, counter) : level[counter];
#pragma GCC unroll 4
    for (size_t part = 0; part < 64 / VECTOR_BYTES; part++)
        node[part] += addend[part];
    return before;
}

/* Marks a time in the whole tree, and returns how many marks it finds after it. `top` stands for
 * the top level. */
SD_INLINE uint32_t mark_time(const sd_window *window, uint16_t *top, size_t then,
                             const unsigned level_count) {
    uint32_t superseded = mark_in_word(window->marks, then);
    if (level_count > SD_BLOCK_LEVELS)
        superseded += window->settled[then >> SD_BLOCK_SHIFT];
#pragma GCC unroll 6
    for (unsigned level = 0; level + 1 < level_count; level++)
        superseded += mark_in_level(window->levels[level], then, sd_level_shift(level), false);
    return superseded + mark_in_level(top, then, sd_level_shift(level_count - 1), true);
}

SD_INLINE bool is_run(const uint32_t *times) {
    if (times[0] == 0 || times[RUN - 1] - times[0] != RUN - 1)
        return false;
    uint32_t differences = 0;
    for (uint32_t i = 0; i < RUN; i++)
        differences |= (times[i] - i) ^ times[0];
    return differences == 0;
}

/* Marks `count` consecutive times of one word, after the first of a run has been ranked. */
SD_INLINE void mark_many(const sd_window *window, uint16_t *top, size_t first, size_t count,
                         const unsigned level_count) {
    window->marks[first >> SD_WORD_SHIFT] |= (((uint64_t)1 << count) - 1) << (first & 63);
#pragma GCC unroll 6
    for (unsigned level = 0; level < level_count; level++) {
        size_t counter = first >> sd_level_shift(level);
        uint16_t *node = level + 1 < level_count
                             ? &window->levels[level][counter & -(size_t)SD_NODE_LANES]
                             : top;
        const counters *ones = (const counters *)ones_before[counter % SD_NODE_LANES];
#pragma GCC unroll 8
        for (size_t part = 0; part < 64 / VECTOR_BYTES; part++)
            ((counters *)node)[part] += ones[part] * (uint16_t)count;
    }
}

/* A scan that repeats an earlier one gives a run of consecutive previous times. None of them is
 * superseded yet, so they all find as many later marks as the first does. */
SD_INLINE void mark_run(const sd_window *window, uint16_t *top, size_t first, uint32_t *counts,
                        const unsigned level_count) {
    uint32_t superseded = mark_time(window, top, first, level_count);
    for (size_t i = 0; i < RUN; i++)
        counts[i] = superseded;
    for (size_t time = first + 1, count = 0; time < first + RUN; time += count) {
        count = SD_MIN(first + RUN - time, 64 - (time & 63));
        mark_many(window, top, time, count, level_count);
    }
}

SD_INLINE void rank_with_levels(sd_window *window, uint32_t *restrict times, size_t count,
                                const unsigned level_count) {
    const sd_window local = *window;
    _Alignas(64) uint32_t counts[SD_STEP_BATCH];
    /* Every mark changes the top node, and a copy of it can stay in a register. */
    _Alignas(64) uint16_t top[SD_NODE_LANES];
    memcpy(top, local.levels[level_count - 1], sizeof top);
    for (size_t first = 0; first < count; first += RUN) {
        size_t end = SD_MIN(first + RUN, count);
        if (SD_UNLIKELY(end - first == RUN && is_run(times + first))) {
            mark_run(&local, top, times[first], counts + first, level_count);
            continue;
        }
#pragma GCC unroll 2
        for (size_t i = first; i < end; i++) {
            if (level_count > SD_BLOCK_LEVELS) {
                size_t soon = times[i + SD_LOOK_AHEAD] >> SD_WORD_SHIFT;
                __builtin_prefetch(&local.marks[soon], 1);
                if (level_count > SD_BLOCK_LEVELS + 1)
                    __builtin_prefetch(&local.levels[0][soon], 1);
            }
            counts[i] = mark_time(&local, top, times[i], level_count);
        }
    }
    memcpy(local.levels[level_count - 1], top, sizeof top);
    for (uint32_t i = 0; i < (uint32_t)count; i++)
        times[i] = (local.now + i - times[i] - counts[i]) & -(uint32_t)(times[i] != 0);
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

static void rank_in_block(const sd_window *window, size_t block, const sd_reuse *restrict reuses,
                          size_t count, uint32_t later, uint32_t *restrict distances) {
    uint64_t *marks = window->marks + (block << (SD_BLOCK_SHIFT - SD_WORD_SHIFT));
    uint16_t *lower = window->levels[0] + (block << (SD_BLOCK_SHIFT - SD_WORD_SHIFT));
    _Alignas(64) uint16_t upper[SD_NODE_LANES];
    memcpy(upper, window->levels[1] + block * SD_NODE_LANES, sizeof upper);
    for (size_t i = 0; i < count; i++) {
        size_t then = reuses[i].then;
        distances[i] = reuses[i].distance - later - mark_in_word(marks, then) -
                       mark_in_level(lower, then, sd_level_shift(0), false) -
                       mark_in_level(upper, then, sd_level_shift(1), true);
    }
    memcpy(window->levels[1] + block * SD_NODE_LANES, upper, sizeof upper);
}

SD_INLINE size_t group_of(uint32_t time) {
    return (time >> SD_BLOCK_SHIFT) + (time != 0);
}

/* The levels above the blocks, for this slice alone, are a small tree over the groups. */
SD_INLINE void scatter_reuses(const uint32_t *restrict times, size_t count, uint32_t first_time,
                              uint16_t *const *levels, uint16_t *restrict places,
                              sd_reuse *restrict reuses, const unsigned level_count) {
    uint16_t *const tree[] = {levels[0], levels[1], levels[2], levels[3]};
    for (size_t i = 0; i < count; i++) {
        uint32_t then = times[i];
        size_t group = group_of(then);
        uint32_t distance = first_time + (uint32_t)i - then;
#pragma GCC unroll 4
        for (unsigned level = 0; level < level_count; level++)
            distance -=
                mark_in_level(tree[level], group, level * SD_NODE_SHIFT, level + 1 == level_count);
        /* One store, not three. */
        uint64_t packed = (uint16_t)then | i << 16 | (uint64_t)distance << 32;
        memcpy(&reuses[places[group]++], &packed, sizeof packed);
    }
}

static void sort_by_block(const uint32_t *by_shard, const uint16_t *origins, size_t count,
                          uint32_t first_time, size_t group_count, void *scratch, sd_reuse *reuses,
                          uint16_t *ends) {
    uint32_t *restrict times = scratch;
    memset(ends, 0, group_count * sizeof *ends);
    for (size_t i = 0; i < count; i++) {
        prefetch_far(&reuses[i]);
        uint32_t then = by_shard[i];
        times[origins[i]] = then;
        ends[group_of(then)]++;
    }
    counts_to_starts(ends, group_count);

    uint16_t *levels[4] = {NULL};
    uint16_t *next = (uint16_t *)(times + SD_SLICE);
    unsigned level_count = 0;
    for (size_t width = group_count; width > 1; width = sd_divide_up(width, SD_NODE_LANES)) {
        levels[level_count++] = next;
        memset(next, 0, sd_round_up(width, SD_NODE_LANES) * sizeof *next);
        next += sd_round_up(width, SD_NODE_LANES);
    }
    if (level_count == 1)
        scatter_reuses(times, count, first_time, levels, ends, reuses, 1);
    else if (level_count == 2)
        scatter_reuses(times, count, first_time, levels, ends, reuses, 2);
    else
        scatter_reuses(times, count, first_time, levels, ends, reuses, level_count);
}
