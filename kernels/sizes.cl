/* For distances in bytes: `sums` has the total size of the objects up to each position, from the
 * position 0. They are 64-bit sums, by tile totals, their scan, and a scan of each tile. */

/* As group_scan. */
ulong group_sum(ulong value, __local ulong *scratch, ulong *total) {
    ulong own = value;
#if GROUP > 1
    scratch[ITEM] = value;
    for (uint step = 1; step < GROUP; step *= 2) {
        LOCAL_BARRIER();
        if (ITEM >= step)
            value += scratch[ITEM - step];
        LOCAL_BARRIER();
        scratch[ITEM] = value;
    }
    LOCAL_BARRIER();
    *total = scratch[GROUP - 1];
    LOCAL_BARRIER();
#else
    *total = value;
#endif
    return value - own;
}

KERNEL total_sizes(IN_TURN, __global const ulong *sizes, uint first, uint count,
                   __global ulong *totals) {
    __local ulong scratch[GROUP];
    TAKE_TURN();
    ulong sum = 0;
    FOR_TILE (i, count)
        sum += sizes[first + i];
    group_sum(sum, scratch, &sum);
    if (ITEM == 0)
        totals[TILE_INDEX] = sum;
}

/* One group. The sums go on from the position `base`. */
KERNEL scan_size_totals(IN_TURN, __global ulong *totals, uint count, __global ulong *sums,
                        uint base) {
    __local ulong scratch[GROUP];
    TAKE_TURN();
    ulong carry = base > 0 ? sums[base] : 0;
    for (uint begin = 0; begin < count; begin += GROUP) {
        uint i = begin + ITEM;
        ulong total;
        ulong before = group_sum(i < count ? totals[i] : 0, scratch, &total);
        if (i < count)
            totals[i] = carry + before;
        carry += total;
    }
    if (ITEM == 0 && base == 0)
        sums[0] = 0;
}

KERNEL sum_sizes(IN_TURN, __global const ulong *sizes, uint first, uint count,
                 __global const ulong *totals, __global ulong *sums, uint base) {
    __local ulong tile[TILE];
    __local ulong scratch[GROUP];
    TAKE_TURN();
    uint begin = TILE_INDEX * TILE;
    uint length = min(count - begin, (uint)TILE);
    FOR_GROUP (i, length)
        tile[i] = sizes[first + begin + i];
    LOCAL_BARRIER();
    ulong sum = 0;
    for (uint i = run_begin(RUN, length); i < run_end(RUN, length); i++)
        tile[i] = sum += tile[i];
    ulong total;
    ulong before = totals[TILE_INDEX] + group_sum(sum, scratch, &total);
    for (uint i = run_begin(RUN, length); i < run_end(RUN, length); i++)
        tile[i] += before;
    LOCAL_BARRIER();
    FOR_GROUP (i, length)
        sums[base + 1 + begin + i] = tile[i];
}

/* The size that each reference's object had, or 0. */
KERNEL look_up_sizes(IN_TURN, __global const uint *previous, uint count, __global const ulong *sums,
                     __global ulong *stored) {
    TAKE_TURN();
    FOR_TILE (i, count) {
        PREFETCH(sums + previous[min(i + 32, count - 1)]);
        uint position = previous[i];
        stored[i] = sums[position] - sums[max(position, 1U) - 1];
    }
}

/* The sizes at those of the `count` positions that are still live, in order. */
KERNEL gather_live_sizes(IN_TURN, __global const ulong *sums, uint count,
                         __global const Marks *marks, __global ulong *sizes) {
    TAKE_TURN();
#if GROUP == 1
    /* Whether a position is live cannot be predicted, so this goes from one that is to the next. */
    for (uint base = TILE_INDEX * TILE; base < min(count, (TILE_INDEX + 1) * TILE); base += 32) {
        Marks own = marks[base / 32];
        __global ulong *out = sizes + base - own.y;
        for (uint live = ~own.x & UINT_MAX >> (32 - min(count - base, 32U)); live != 0;
             live &= live - 1) {
            uint i = base + 31 - clz(live & -live);
            *out++ = sums[i + 1] - sums[i];
        }
    }
#else
    FOR_TILE (i, count)
        if ((marks[i / 32].x >> i % 32 & 1) == 0)
            sizes[i - superseded_below(marks, i)] = sums[i + 1] - sums[i];
#endif
}
