/* Part of steps_body.h: the stacks of a set-associative cache, a cache line of each at a time. */

/* Block numbers modulo the set count, without dividing. */
static void find_sets(uint64_t set_count, const uint64_t *blocks, size_t count,
                      uint32_t *restrict sets) {
    if ((set_count & (set_count - 1)) == 0) {
        for (size_t i = 0; i < count; i++)
            sets[i] = (uint32_t)(blocks[i] & (set_count - 1));
        return;
    }
    uint64_t reciprocal = UINT64_MAX / set_count;
    for (size_t i = 0; i < count; i++) {
        uint64_t rest =
            blocks[i] - (uint64_t)((__uint128_t)blocks[i] * reciprocal >> 64) * set_count;
        sets[i] = (uint32_t)SD_MIN(rest, rest - set_count);
    }
}

SD_INLINE void push_all(uint32_t *entries, const size_t stack_depth, const uint32_t *keys,
                        const uint32_t *sets, size_t count, uint32_t *restrict depths) {
    for (size_t i = 0; i < count; i++) {
        __builtin_prefetch(entries + sets[i + SD_LOOK_AHEAD] * stack_depth, 1);
        uint32_t *stack = entries + sets[i] * stack_depth;
        uint32_t key = keys[i] + 1;
        uint32_t incoming = key;
        uint32_t depth = 0;
        for (size_t first = 0; first < stack_depth && depth == first; first += SD_SET_LANES) {
            uint32_t outgoing = stack[first + SD_SET_LANES - 1];
            depth += push_down(stack + first, key, incoming);
            incoming = outgoing;
        }
        depths[i] = depth;
    }
}

static void rank_in_sets(const sd_set_stacks *stacks, const uint32_t *keys, const uint64_t *blocks,
                         size_t count, uint32_t *depths) {
    uint32_t sets[SD_STEP_BATCH + SD_LOOK_AHEAD] = {0};
    for (size_t done = 0; done < count; done += SD_STEP_BATCH) {
        size_t batch = SD_MIN(count - done, SD_STEP_BATCH);
        find_sets(stacks->set_count, blocks + done, batch, sets);
        if (stacks->depth == SD_SET_LANES)
            push_all(stacks->entries, SD_SET_LANES, keys + done, sets, batch, depths + done);
        else
            push_all(stacks->entries, stacks->depth, keys + done, sets, batch, depths + done);
    }
}

static void count_set_hits(const uint32_t *depths, const uint32_t *distances, size_t count,
                           uint32_t ways, uint32_t size, uint64_t *hits, uint64_t *common_hits) {
    uint32_t own = 0;
    uint32_t common = 0;
    for (size_t i = 0; i < count; i++) {
        own += depths[i] < ways;
        common += (uint32_t)(depths[i] < ways) & (uint32_t)(distances[i] <= size);
    }
    *hits += own;
    *common_hits += common;
}
