/* Previous and next occurrences from pairs sorted by a 32-bit hash of their key.
 *
 * Sorting half the bits halves the passes, and stays exact because the keys are compared here. A
 * key's occurrences lie in order among the pairs with its hash, and nearly always side by side.
 * Where two keys share a hash, a pair walks past the other key's pairs. So that no launch runs
 * long, a walk gives up after `patience` steps, and the host then starts again with another hash.
 */
uint walk(__global const Pair *sorted, __global const ulong *keys, uint count, uint at, int step,
          uint patience, __global uint *gave_up) {
    uint hash = high_of(sorted[at]);
    ulong key = keys[low_of(sorted[at]) - 1];
    /* Stepping below 0 wraps round, past `count`. */
    for (at += step; at < count && high_of(sorted[at]) == hash; at += step) {
        if (keys[low_of(sorted[at]) - 1] == key)
            return low_of(sorted[at]);
        if (patience-- == 0) {
            atomic_or(gave_up, 1);
            break;
        }
    }
    return 0;
}

KERNEL link_hashed(__global const Pair *sorted, __global const ulong *keys, uint count,
                   uint patience, __global Link *links, __global uint *gave_up) {
    /* The tile, with one more pair on either side. Past the ends, that has position 0. */
    __local Pair pairs[TILE + 2];
    __local ulong tile_keys[TILE + 2];
    uint first = TILE_INDEX * TILE;
    uint length = min(count - first, (uint)TILE);
    FOR_GROUP (i, length + 2) {
        Pair pair = first + i - 1 < count ? sorted[first + i - 1] : 0;
        pairs[i] = pair;
        tile_keys[i] = keys[max(low_of(pair), 1U) - 1];
    }
    LOCAL_BARRIER();
    FOR_GROUP (i, length) {
        uint hash = high_of(pairs[i + 1]);
        bool shares_before = high_of(pairs[i]) == hash;
        bool shares_after = high_of(pairs[i + 2]) == hash;
        Link link;
        link.PREVIOUS = low_of(pairs[i]) & -(uint)shares_before;
        link.NEXT = low_of(pairs[i + 2]) & -(uint)shares_after;
        if ((shares_before & (tile_keys[i] != tile_keys[i + 1])) |
            (shares_after & (tile_keys[i + 2] != tile_keys[i + 1]))) {
            link.PREVIOUS = walk(sorted, keys, count, first + i, -1, patience, gave_up);
            link.NEXT = walk(sorted, keys, count, first + i, 1, patience, gave_up);
        }
        links[low_of(pairs[i + 1]) - 1] = link;
    }
}
