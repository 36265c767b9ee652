/* Counting the distances of ranked points into `bin_count` bins. Bin 0 has the infinite ones.
 *
 * A few groups share the points. On a GPU they count short distances, which are the common ones,
 * in local memory, and the rest with global atomics. Where a group is a single item, as on a CPU,
 * atomics would bounce cache lines between cores; each group then has its own copy of the bins.
 */
#define LOCAL_BINS 4096

/* 0, for infinite, if this is a first reference or the distance is past `deepest`. */
uint distance_of(Pair point, uint deepest) {
    return low_of(point) & -(uint)(high_of(point) != 0) & -(uint)(low_of(point) <= deepest);
}

KERNEL count_distances(IN_TURN, __global const Pair *points, uint count, uint deepest,
                       __global uint *bins, uint bin_count) {
#if GROUP > 1
    __local uint near[LOCAL_BINS];
#endif
    TAKE_TURN();
    uint share = (count - 1) / (uint)get_num_groups(0) + 1;
    uint first = min(TILE_INDEX * share, count);
    uint length = min(share, count - first);
#if GROUP == 1
    bins += (size_t)TILE_INDEX * bin_count;
    FOR_GROUP (i, length) {
        PREFETCH(bins + distance_of(points[first + min(i + 48, length - 1)], deepest));
        bins[distance_of(points[first + i], deepest)]++;
    }
#else
    (void)bin_count;
    FOR_GROUP (bin, LOCAL_BINS)
        near[bin] = 0;
    LOCAL_BARRIER();
    /* A loop over many keys gives one long distance again and again: add it once. */
    uint far = 0;
    uint repeats = 0;
    FOR_GROUP (i, length) {
        uint distance = distance_of(points[first + i], deepest);
        if (distance >= LOCAL_BINS) {
            if (distance != far && repeats > 0) {
                atomic_add(&bins[far], repeats);
                repeats = 0;
            }
            far = distance;
            repeats++;
        } else {
            atomic_inc(&near[distance]);
        }
    }
    if (repeats > 0)
        atomic_add(&bins[far], repeats);
    LOCAL_BARRIER();
    FOR_GROUP (bin, LOCAL_BINS)
        if (near[bin] > 0)
            atomic_add(&bins[bin], near[bin]);
#endif
}

/* Adds every copy of the bins into the first. */
KERNEL fold_bins(IN_TURN, __global uint *bins, uint bin_count, uint copies) {
    TAKE_TURN();
    for (uint copy = 1; copy < copies; copy++)
        FOR_TILE (bin, bin_count)
            bins[bin] += bins[(size_t)copy * bin_count + bin];
}
