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
#define SEED_RUN (MERGE_RUN % 128 == 0 ? 128 : MERGE_RUN)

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
    left_end = local_merge_path(points, left_length, right_length, end);
    right_end = left_length + end - left_end;
    /* Runs that do not overlap, as in a loop over keys, need no merging. */
    if (left < left_end && right < right_end && goes_first(points[left_end - 1], points[right]))
        for (; left < left_end; left++)
            output[begin++] = points[left];
    merge_by_eights(points, &left, left_end, &right, right_end, left_total, output + begin);
    for (begin = left + right - left_length; left < left_end && right < right_end; begin++) {
        bool take_left = goes_first(points[left], points[right]);
        output[begin] = select(points[right] - (left_total - left), points[left], (ulong)take_left);
        left += take_left;
        right += !take_left;
    }
    /* One side is used up. */
    for (uint i = 0; i < left_end - left; i++)
        output[begin + i] = points[left + i];
    for (uint i = 0; i < right_end - right; i++)
        output[begin + i] = points[right + i] - (left_total - left);
#else
    for (; begin < end; begin++) {
        bool take_left =
            right == right_end || (left < left_end && goes_first(points[left], points[right]));
        output[begin] = take_left ? points[left] : points[right] - (left_total - left);
        left += take_left;
        right += !take_left;
    }
#endif
}

/* For each of a seed's keys, which all differ, counts the smaller ones: all, and the earlier. */
void count_smaller(const uint *keys, uint *all, uint *earlier) {
#if SEED_RUN % 16 == 0
    const int16 lane = (int16)(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15);
    for (uint block = 0; block < SEED_RUN / 16; block++) {
        uint16 own = vload16(block, keys);
        int16 before = 0;
        int16 after = 0;
        for (uint j = 0; j < 16 * block; j++)
            before -= own > keys[j];
        for (int j = 0; j < 16; j++) {
            before -= (own > keys[16 * block + j]) & (lane > j);
            after -= (own > keys[16 * block + j]) & (lane < j);
        }
        for (uint j = 16 * block + 16; j < SEED_RUN; j++)
            after -= own > keys[j];
        vstore16(as_uint16(before + after), block, all);
        vstore16(as_uint16(before), block, earlier);
    }
#else
    for (uint i = 0; i < SEED_RUN; i++) {
        all[i] = earlier[i] = 0;
        for (uint j = 0; j < SEED_RUN; j++) {
            all[i] += keys[j] < keys[i];
            earlier[i] += j < i && keys[j] < keys[i];
        }
    }
#endif
}

/* Ranks and sorts a short run. Its points are at positions `position`, `position` + 1 ... */
void rank_seed(__local const Pair *points, uint length, uint position, __local Pair *output) {
    uint keys[SEED_RUN];
    uint places[SEED_RUN];
    uint smaller_before[SEED_RUN];
    /* First references keep their order, ahead of the rest. */
    for (uint i = 0; i < SEED_RUN; i++) {
        uint previous = i < length ? high_of(points[i]) : UINT_MAX - SEED_RUN;
        keys[i] = previous != 0 ? previous + SEED_RUN : i;
    }
    count_smaller(keys, places, smaller_before);
    for (uint i = 0; i < SEED_RUN; i++)
        if (i < length)
            output[places[i]] = points[i] + (position + smaller_before[i] - high_of(points[i]));
}

/* Makes the points of the `count` references after the first `live`, and ranks each tile. */
KERNEL rank_tiles(IN_TURN, __global const Link *links, uint live, uint count,
                  __global Pair *points) {
    __local Pair tiles[2 * MERGE_TILE];
    TAKE_TURN();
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
KERNEL merge_split(IN_TURN, __global const Pair *points, uint count, uint width, uint tile_count,
                   __global uint *splits) {
    TAKE_TURN();
    uint tile = (uint)get_global_id(0);
    if (tile < tile_count) {
        Merge merge = merge_around(tile * MERGE_TILE, width, count);
        splits[tile] = global_merge_path(points + merge.start, merge.left_length,
                                         merge.right_length, tile * MERGE_TILE - merge.start);
    }
}

KERNEL merge_tiles(IN_TURN, __global const Pair *points, uint count, uint width,
                   __global const uint *splits, __global Pair *merged) {
    __local Pair from[MERGE_TILE];
    __local Pair to[MERGE_TILE];
    TAKE_TURN();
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
