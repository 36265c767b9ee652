/* Distances from previous occurrences, by Nicol and Carr's merge and postfix ranks.
 *
 * Plot each reference as the point (t, p): its position, and that of its previous occurrence. Its
 * distance is t - p, less the repeats in between: the points with a smaller t and a larger p. (The
 * paper plots next occurrences. This mirror image needs no points for keys from earlier phases.)
 *
 * A merge sort by p counts those points. When two runs adjacent in time merge, a point from the
 * right run is dominated by the left points that follow it in the output. That is the paper's
 * postfix sum of tags, and the merge knows it for free: it is how much of the left run remains.
 *
 * A point is the Pair (p, distance so far). A first reference has p = 0, so it dominates nothing.
 * Merges are cut into equal shares along the merge path (Green, McColl and Bader): first among
 * groups, then among items. Runs up to a tile long are merged without leaving local memory.
 */
#define MERGE_TILE (GROUP * MERGE_RUN)

/* Runs this short are ranked by comparing all pairs. */
#define SEED_RUN (MERGE_RUN % 16 == 0 ? 16 : MERGE_RUN)

bool goes_first(Pair left, Pair right) {
    return left <= (right | UINT_MAX);
}

/* Defines `name`: how many of the first `diagonal` outputs come from the left run. */
#define DEFINE_MERGE_PATH(name, space)                                                             \
    uint name(space const Pair *points, uint left_length, uint right_length, uint diagonal) {      \
        uint low = diagonal - min(diagonal, right_length);                                         \
        uint high = min(diagonal, left_length);                                                    \
        while (low < high) {                                                                       \
            uint middle = (low + high) / 2;                                                        \
            if (goes_first(points[middle], points[left_length + diagonal - 1 - middle]))           \
                low = middle + 1;                                                                  \
            else                                                                                   \
                high = middle;                                                                     \
        }                                                                                          \
        return low;                                                                                \
    }

DEFINE_MERGE_PATH(local_merge_path, __local)
DEFINE_MERGE_PATH(global_merge_path, __global)

/* Writes outputs `begin` .. `end` - 1 of the merge of two adjacent runs. `left_total` is the left
 * run's length including any part of it beyond this tile. */
void merge_share(__local const Pair *points, uint left_length, uint right_length, uint left_total,
                 uint begin, uint end, __local Pair *output) {
    uint left = local_merge_path(points, left_length, right_length, begin);
    uint right = left_length + begin - left;
    uint left_end = left_length;
    uint right_end = left_length + right_length;
#if MERGE_RUN >= 64
    /* Each step waits for the one before. Working inward from both ends keeps two in flight, and
     * for as many steps as the shorter side has points, neither end can run out. */
    left_end = local_merge_path(points, left_length, right_length, end);
    right_end = left_length + end - left_end;
    for (uint steps; (steps = min(left_end - left, right_end - right)) > 0;) {
        for (; steps > 0; steps--) {
            Pair a = points[left];
            Pair b = points[right];
            bool take_left = goes_first(a, b);
            output[begin++] = select(b - (left_total - left), a, (ulong)take_left);
            left += take_left;
            right += !take_left;

            a = points[left_end - 1];
            b = points[right_end - 1];
            bool take_right = goes_first(a, b);
            output[--end] = select(a, b - (left_total - left_end), (ulong)take_right);
            left_end -= !take_right;
            right_end -= take_right;
        }
    }
#endif
    for (; begin < end; begin++) {
        bool take_left =
            right == right_end || (left < left_end && goes_first(points[left], points[right]));
        output[begin] = take_left ? points[left] : points[right] - (left_total - left);
        left += take_left;
        right += !take_left;
    }
}

/* Ranks and sorts a short run. Its points are at positions `position`, `position` + 1 ... */
void rank_seed(__local const Pair *points, uint length, uint position, __local Pair *output) {
    uint previous[SEED_RUN];
    for (uint i = 0; i < SEED_RUN; i++)
        previous[i] = i < length ? high_of(points[i]) : UINT_MAX;
    uint places[SEED_RUN];
    uint dominating[SEED_RUN];
    for (uint i = 0; i < SEED_RUN; i++) {
        places[i] = i;
        dominating[i] = 0;
    }
    for (uint j = 0; j < SEED_RUN; j++) {
        for (uint i = 0; i < SEED_RUN; i++) {
            dominating[i] += (j < i) & (previous[j] > previous[i]);
            places[i] += (j > i) & (previous[j] < previous[i]);
        }
    }
    for (uint i = 0; i < SEED_RUN; i++)
        if (i < length)
            output[places[i] - dominating[i]] =
                make_pair(previous[i], position + i - previous[i] - dominating[i]);
}

/* Makes the points of the `count` references after the first `live`, and ranks each tile. */
KERNEL rank_tiles(__global const Link *links, uint live, uint count, __global Pair *points) {
    __local Pair tiles[2 * MERGE_TILE];
    __local Pair *from = tiles;
    __local Pair *to = tiles + MERGE_TILE;
    uint first = TILE_INDEX * MERGE_TILE;
    uint length = min(count - first, (uint)MERGE_TILE);
    uint begin = run_begin(MERGE_RUN, length);
    uint end = run_end(MERGE_RUN, length);

    FOR_GROUP (i, length)
        to[i] = make_pair(links[live + first + i].PREVIOUS, 0);
    LOCAL_BARRIER();
    for (uint i = begin; i < end; i += SEED_RUN)
        rank_seed(to + i, min(end - i, (uint)SEED_RUN), live + first + i + 1, from + i);
    LOCAL_BARRIER();

    for (uint width = SEED_RUN; width < MERGE_TILE; width *= 2) {
        for (uint at = begin; at < end;) {
            uint start = at - at % (2 * width);
            uint both = min(2 * width, length - start);
            uint left = min(width, both);
            uint stop = min(end, start + both);
            merge_share(from + start, left, both - left, left, at - start, stop - start,
                        to + start);
            at = stop;
        }
        LOCAL_BARRIER();
        __local Pair *merged = to;
        to = from;
        from = merged;
    }
    FOR_GROUP (i, length)
        points[first + i] = from[i];
}

/* The two runs of `width` points whose merge holds output `index`. */
typedef struct {
    uint start;
    uint left_length;
    uint right_length;
} Merge;

Merge merge_around(uint index, uint width, uint count) {
    Merge merge;
    merge.start = index - index % (2 * width);
    merge.left_length = min(width, count - merge.start);
    merge.right_length = min(width, count - merge.start - merge.left_length);
    return merge;
}

/* For each tile of output, how much of its left run the tiles before it take. */
KERNEL merge_split(__global const Pair *points, uint count, uint width, uint tile_count,
                   __global uint *splits) {
    uint tile = (uint)get_global_id(0);
    if (tile < tile_count) {
        Merge merge = merge_around(tile * MERGE_TILE, width, count);
        splits[tile] = global_merge_path(points + merge.start, merge.left_length,
                                         merge.right_length, tile * MERGE_TILE - merge.start);
    }
}

KERNEL merge_tiles(__global const Pair *points, uint count, uint width, __global const uint *splits,
                   __global Pair *merged) {
    __local Pair from[MERGE_TILE];
    __local Pair to[MERGE_TILE];
    uint first = TILE_INDEX * MERGE_TILE;
    uint length = min(count - first, (uint)MERGE_TILE);
    Merge merge = merge_around(first, width, count);
    bool ends_merge = first + length == merge.start + merge.left_length + merge.right_length;
    uint left = splits[TILE_INDEX];
    uint left_length = (ends_merge ? merge.left_length : splits[TILE_INDEX + 1]) - left;
    uint right = first - merge.start - left;

    FOR_GROUP (i, left_length)
        from[i] = points[merge.start + left + i];
    FOR_GROUP (i, length - left_length)
        from[left_length + i] = points[merge.start + merge.left_length + right + i];
    LOCAL_BARRIER();
    merge_share(from, left_length, length - left_length, merge.left_length - left,
                run_begin(MERGE_RUN, length), run_end(MERGE_RUN, length), to);
    LOCAL_BARRIER();
    FOR_GROUP (i, length)
        merged[first + i] = to[i];
}
