/* What begins and ends a phase: loading keys, picking out those that carry on, and sending
 * distances home. */

KERNEL copy_keys(__global const ulong *from, uint count, __global ulong *to, uint offset) {
    FOR_TILE (i, count)
        to[offset + i] = from[i];
}

/* Without a next occurrence, a reference is its key's last; without a previous one, its first. */
bool is_end(Link link, uint last) {
    return (last ? link.NEXT : link.PREVIOUS) == 0;
}

uint flag_ends(__global const Link *links, uint count, uint last, __local uint *flags) {
    uint first = TILE_INDEX * TILE;
    uint length = min(count - first, (uint)TILE);
    FOR_GROUP (i, length)
        flags[i] = is_end(links[first + i], last);
    return length;
}

/* Counts each tile's ends. One more total, 0, becomes the grand total when these are scanned. */
KERNEL count_ends(__global const Link *links, uint count, uint last, __global uint *totals) {
    __local uint flags[TILE];
    __local uint scratch[GROUP];
    uint total;
    tile_reduce(SUM, flags, flag_ends(links, count, last, flags), scratch, &total);
    if (ITEM == 0) {
        totals[TILE_INDEX] = total;
        if (TILE_INDEX == 0)
            totals[get_num_groups(0)] = 0;
    }
}

/* Gathers the ends' keys in order, leaving out the first `skip`. */
KERNEL gather_ends(__global const Link *links, __global const ulong *keys, uint count, uint last,
                   __global const uint *offsets, uint skip, __global ulong *gathered) {
    __local uint places[TILE];
    __local uint scratch[GROUP];
    uint length = flag_ends(links, count, last, places);
    tile_scan(SUM, places, length, 0, scratch);
    uint first = TILE_INDEX * TILE;
    /* Staged, with no branch on which are ends, so that the writes are dense. The rest go to slots
     * past the tile. */
    __local ulong staged[TILE + GROUP];
    FOR_GROUP (i, length)
        staged[select(TILE + ITEM, places[i], (uint)is_end(links[first + i], last))] =
            keys[first + i];
    LOCAL_BARRIER();
    uint offset = offsets[TILE_INDEX];
    uint skipped = skip - min(skip, offset);
    uint found = offsets[TILE_INDEX + 1] - offset;
    FOR_GROUP (i, found - min(found, skipped))
        gathered[offset + skipped - skip + i] = staged[skipped + i];
}

/* Some methods mark only whether there is a next occurrence; this says which it is. `links` are
 * Links, taken as words because two items may each use half of one. */
KERNEL link_forward(__global uint *links, uint count) {
    FOR_TILE (i, count)
        if (links[2 * i] != 0)
            links[2 * links[2 * i] - 1] = i + 1;
}

/* Puts the distances in trace order, with UINT_MAX for a reference that has no previous
 * occurrence in this phase. A point belongs to the next occurrence of its previous one. */
KERNEL deliver_distances(__global const Pair *points, __global const Link *links, uint live,
                         uint count, uint deepest, __global uint *distances) {
    FOR_TILE (i, count) {
        if (links[live + i].PREVIOUS == 0)
            distances[i] = UINT_MAX;
        uint previous = high_of(points[i]);
        if (previous != 0)
            distances[links[previous - 1].NEXT - 1 - live] = distance_of(points[i], deepest);
    }
}
