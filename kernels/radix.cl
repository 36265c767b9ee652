/* Previous occurrences from pairs sorted by a 32-bit hash of their key.
 *
 * Sorting half the bits halves the passes. A reference's candidate is the latest one before it with
 * the same hash, and is nearly always its previous occurrence. The result stays exact because the
 * keys are then compared: where they differ, the reference follows its candidate's candidates. So
 * that no launch runs long, it gives up after `patience` steps, and the host then starts again with
 * another hash.
 *
 * The comparing is done in trace order, where a reuse's two keys are often near each other.
 */
#define AHEAD 64

KERNEL scatter_candidates(__global const Pair *sorted, uint count, __global uint *candidates) {
    FOR_TILE (i, count) {
        PREFETCH(candidates + low_of(sorted[min(i + AHEAD, count - 1)]) - 1);
        Pair before = i > 0 ? sorted[i - 1] : 0;
        candidates[low_of(sorted[i]) - 1] =
            low_of(before) & -(uint)(high_of(before) == high_of(sorted[i]));
    }
}

/* Leaves every NEXT as 0. */
KERNEL check_candidates(__global const uint *candidates, __global const ulong *keys, uint live,
                        uint count, uint patience, __global Link *links, __global uint *gave_up) {
    FOR_TILE (i, count) {
        /* The live keys all differ. */
        uint previous = i < live ? 0 : candidates[i];
        PREFETCH(keys + candidates[min(i + AHEAD, count - 1)] - 1);
        /* With no candidate, a key is compared with itself. */
        for (uint steps = 0; keys[select(i, previous - 1, previous)] != keys[i]; steps++) {
            previous = candidates[previous - 1];
            if (steps == patience) {
                atomic_or(gave_up, 1);
                previous = 0;
            }
        }
        links[i] = (Link)(previous, 0);
    }
}

/* Ranked points are in the order of their previous occurrences, so this writes in order. It marks
 * only that there is a next one. `links` are Links, taken as words. */
KERNEL mark_superseded(__global const Pair *points, uint count, __global uint *links) {
    FOR_TILE (i, count)
        if (high_of(points[i]) != 0)
            links[2 * high_of(points[i]) - 1] = 1;
}
