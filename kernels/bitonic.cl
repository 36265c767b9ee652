/* Bitonic sort of (key, position) records, of any length.
 *
 * In this form of the network every comparison puts the smaller record first. A merge of blocks
 * of size 2h starts with a "flip", which compares mirror images within each block, and goes on
 * with "halves" at distances h/2, h/4 ... 1. Records past the end act as infinite, so they never
 * move, and comparisons with them are skipped. Steps within a tile run in local memory.
 */
#define BITONIC_TILE (GROUP * BITONIC_RUN)

/* Comparison number `c` of a step is between this index and one `span` or its mirror above. */
uint lower_index(uint c, uint span) {
    return 2 * c - (c & (span - 1));
}

uint upper_index(uint lower, uint span, bool flip) {
    return lower ^ (flip ? 2 * span - 1 : span);
}

/* A macro, because OpenCL C 1.2 has no pointers that fit both address spaces. */
#define ORDER_RECORDS(keys, positions, lower, upper)                                               \
    do {                                                                                           \
        ulong key_a = keys[lower];                                                                 \
        ulong key_b = keys[upper];                                                                 \
        uint position_a = positions[lower];                                                        \
        uint position_b = positions[upper];                                                        \
        bool swap = (key_a > key_b) | ((key_a == key_b) & (position_a > position_b));              \
        uint position_change = (position_a ^ position_b) & -(uint)swap;                            \
        ulong key_change = (key_a ^ key_b) & -(ulong)swap;                                         \
        keys[lower] = key_a ^ key_change;                                                          \
        keys[upper] = key_b ^ key_change;                                                          \
        positions[lower] = position_a ^ position_change;                                           \
        positions[upper] = position_b ^ position_change;                                           \
    } while (0)

void local_step(__local ulong *keys, __local uint *positions, uint length, uint span, bool flip) {
    LOCAL_BARRIER();
    FOR_GROUP (c, min(length, (uint)BITONIC_TILE / 2)) {
        uint lower = lower_index(c, span);
        uint upper = upper_index(lower, span, flip);
        if (upper < length)
            ORDER_RECORDS(keys, positions, lower, upper);
    }
}

/* Sorts each tile of `input`, numbering its keys, if `whole`; else ends a merge within each. */
KERNEL bitonic_tiles(IN_TURN, __global const ulong *input, __global ulong *keys,
                     __global uint *positions, uint count, uint whole) {
    __local ulong tile_keys[BITONIC_TILE];
    __local uint tile_positions[BITONIC_TILE];
    TAKE_TURN();
    uint first = TILE_INDEX * BITONIC_TILE;
    uint length = min(count - first, (uint)BITONIC_TILE);
    FOR_GROUP (i, length) {
        tile_keys[i] = whole ? input[first + i] : keys[first + i];
        tile_positions[i] = whole ? first + i + 1 : positions[first + i];
    }
    for (uint top = whole ? 1 : BITONIC_TILE / 2; top < BITONIC_TILE; top *= 2)
        for (uint span = top; span > 0; span /= 2)
            local_step(tile_keys, tile_positions, length, span, whole && span == top);
    LOCAL_BARRIER();
    FOR_GROUP (i, length) {
        keys[first + i] = tile_keys[i];
        positions[first + i] = tile_positions[i];
    }
}

KERNEL bitonic_step(IN_TURN, __global ulong *keys, __global uint *positions, uint count, uint span,
                    uint flip, uint comparisons) {
    TAKE_TURN();
    FOR_TILE (c, comparisons) {
        uint lower = lower_index(c, span);
        uint upper = upper_index(lower, span, flip);
        if (upper < count)
            ORDER_RECORDS(keys, positions, lower, upper);
    }
}
