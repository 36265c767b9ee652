/* A stable least-significant-digit radix sort of Pairs by their high word.
 *
 * For each digit, radix_count counts every tile's values, the host scans those counts digit-major,
 * and radix_scatter moves each tile's pairs to their places. A group first sorts its tile by the
 * digit in local memory (Satish, Harris and Garland), so that neighbouring items write neighbouring
 * words. It does so in four-bit splits with private counters, which need no atomics. A group of one
 * item has nothing to coalesce, and scatters directly.
 *
 * The first pass reads keys, and makes each into the pair (hash, position) on the way.
 */
#define SORT_TILE (GROUP * SORT_RUN)
#define DIGITS (1 << RADIX_BITS)
#define SPLIT_BITS 4
#define SPLIT_DIGITS (1 << SPLIT_BITS)

Pair load_pair(__global const ulong *input, uint index, uint shift, uint seed, uint hash_mask) {
    return shift == 0 ? make_pair(hash_key(input[index], seed) & hash_mask, index + 1)
                      : input[index];
}

uint digit_of(Pair pair, uint shift, uint digits) {
    return high_of(pair) >> shift & (digits - 1);
}

KERNEL radix_count(__global const ulong *input, uint count, uint shift, uint seed, uint hash_mask,
                   __global uint *counts) {
    __local uint tile_counts[DIGITS];
    uint first = TILE_INDEX * SORT_TILE;
    FOR_GROUP (digit, DIGITS)
        tile_counts[digit] = 0;
    LOCAL_BARRIER();
    FOR_GROUP (i, min(count - first, (uint)SORT_TILE)) {
        PREFETCH(input + first + i + 256);
        uint digit = digit_of(load_pair(input, first + i, shift, seed, hash_mask), shift, DIGITS);
#if GROUP == 1
        tile_counts[digit]++;
#else
        atomic_inc(&tile_counts[digit]);
#endif
    }
    LOCAL_BARRIER();
    FOR_GROUP (digit, DIGITS)
        counts[digit * get_num_groups(0) + TILE_INDEX] = tile_counts[digit];
}

#if GROUP > 1
/* Sorts a tile, stably, by `digits` values at `shift`. `counters` has one for each digit and item;
 * scanned in that order, they say where each item's pairs with each digit go. */
void split_tile(__local Pair *tile, uint length, uint shift, uint digits, __local ushort *counters,
                __local uint *scratch) {
    Pair held[SORT_RUN];
    uint begin = ITEM * SORT_RUN;
    for (uint digit = 0; digit < SPLIT_DIGITS; digit++)
        counters[digit * GROUP + ITEM] = 0;
    for (uint i = 0; i < SORT_RUN; i++) {
        held[i] = begin + i < length ? tile[begin + i] : 0;
        counters[digit_of(held[i], shift, digits) * GROUP + ITEM] += begin + i < length;
    }
    LOCAL_BARRIER();

    __local ushort *mine = counters + ITEM * SPLIT_DIGITS;
    uint sum = 0;
    for (uint i = 0; i < SPLIT_DIGITS; i++)
        sum += mine[i];
    uint total;
    uint place = group_scan(SUM, sum, scratch, &total);
    for (uint i = 0; i < SPLIT_DIGITS; i++) {
        uint here = mine[i];
        mine[i] = (ushort)place;
        place += here;
    }
    LOCAL_BARRIER();

    for (uint i = 0; i < SORT_RUN; i++)
        if (begin + i < length)
            tile[counters[digit_of(held[i], shift, digits) * GROUP + ITEM]++] = held[i];
    LOCAL_BARRIER();
}
#endif

KERNEL radix_scatter(__global const ulong *input, uint count, uint shift, uint seed, uint hash_mask,
                     __global const uint *offsets, __global Pair *output) {
    __local uint places[DIGITS];
    uint first = TILE_INDEX * SORT_TILE;
    uint length = min(count - first, (uint)SORT_TILE);
    FOR_GROUP (digit, DIGITS)
        places[digit] = offsets[digit * get_num_groups(0) + TILE_INDEX];
#if GROUP == 1
    FOR_GROUP (i, length) {
        Pair pair = load_pair(input, first + i, shift, seed, hash_mask);
        uint place = places[digit_of(pair, shift, DIGITS)]++;
        PREFETCH(output + place + 12);
        output[place] = pair;
    }
#else
    __local Pair tile[SORT_TILE];
    __local ushort counters[SPLIT_DIGITS * GROUP];
    __local uint scratch[GROUP];
    FOR_GROUP (i, length)
        tile[i] = load_pair(input, first + i, shift, seed, hash_mask);
    LOCAL_BARRIER();
    for (uint bit = 0; bit < RADIX_BITS && shift + bit < 32; bit += SPLIT_BITS)
        split_tile(tile, length, shift + bit, min(SPLIT_DIGITS, DIGITS >> bit), counters, scratch);
    /* Less the index at which its digit starts in the tile, a place is an offset for them all. */
    FOR_GROUP (i, length) {
        uint digit = digit_of(tile[i], shift, DIGITS);
        if (i == 0 || digit != digit_of(tile[i - 1], shift, DIGITS))
            places[digit] -= i;
    }
    LOCAL_BARRIER();
    FOR_GROUP (i, length)
        output[places[digit_of(tile[i], shift, DIGITS)] + i] = tile[i];
#endif
}
