/* What every kernel shares. This file comes first in each program.
 *
 * A work-group of GROUP items handles a tile of GROUP * RUN elements. The host picks these shapes
 * (host/primitives/shape.c): on a GPU, many items with short runs, whose accesses coalesce; on
 * a CPU, one item with a long run. Groups never wait for one another.
 *
 * Positions number the live keys, oldest first, and then the phase's references, from 1. The
 * position 0 means "none".
 */
#define KERNEL __kernel __attribute__((reqd_work_group_size(GROUP, 1, 1))) void
#define ITEM ((uint)get_local_id(0))
#define TILE_INDEX ((uint)get_group_id(0))
#define TILE (GROUP * RUN)

#if GROUP == 1
#define LOCAL_BARRIER() (void)0
#define FULL_BARRIER() (void)0
#else
#define LOCAL_BARRIER() barrier(CLK_LOCAL_MEM_FENCE)
#define FULL_BARRIER() barrier(CLK_LOCAL_MEM_FENCE | CLK_GLOBAL_MEM_FENCE)
#endif

/* Every kernel's first parameters, and its first statement. Launches are numbered, and each signs
 * in only if the one before it did. So if a driver loses a launch, nothing runs on stale data after
 * it, and the host finds out before it uses any result (host/opencl/turns.c). */
#define IN_TURN __global uint *turns, uint turn
#define TAKE_TURN()                                                                                \
    if (turns[(turn - 1) % 2] != turn - 1)                                                         \
        return;                                                                                    \
    if (get_global_id(0) + 1 == get_global_size(0))                                                \
    turns[turn % 2] = turn

/* A CPU runs a group as one instruction stream, with no other items to hide a miss behind. OpenCL's
 * own prefetch() does nothing on PoCL. */
#if defined(__clang__) && (defined(__x86_64__) || defined(__aarch64__))
#define PREFETCH(address) __builtin_prefetch((const void *)(size_t)(address), 0, 2)
#else
#define PREFETCH(address)
#endif

/* Deals 0 .. count - 1 out to the group's items in turn. */
#define FOR_GROUP(i, count) for (uint i = ITEM, i##_end = (count); i < i##_end; i += GROUP)

/* Deals out this group's tile of an array of `count` elements. */
#define FOR_TILE(i, count)                                                                         \
    for (uint i = TILE_INDEX * TILE + ITEM, i##_end = min((uint)(count), (TILE_INDEX + 1) * TILE); \
         i < i##_end; i += GROUP)

/* The positions of the same key's previous and next occurrence. */
typedef uint2 Link;
#define PREVIOUS x
#define NEXT y

/* Two numbers in one word. Pairs sort and merge by the high one. */
typedef ulong Pair;

Pair make_pair(uint high, uint low) {
    return upsample(high, low);
}

uint high_of(Pair pair) {
    return (uint)(pair >> 32);
}

uint low_of(Pair pair) {
    return (uint)pair;
}

/* One to one, so the result can stand for the key. host/base/hash.h has the same, and its inverse.
 */
ulong scramble(ulong key, uint seed) {
    ulong x = key ^ seed * 0x9e3779b97f4a7c15UL;
    x = (x ^ x >> 32) * 0xd6e8feb86659fd93UL;
    return (x ^ x >> 32) * 0xd6e8feb86659fd93UL;
}

uint hash_key(ulong key, uint seed) {
    return high_of(scramble(key, seed));
}

/* The two scan operators, both with the identity 0. A sum adds. A segmented copy-scan carries a
 * value along until the next one that is not 0, which starts a new segment. */
#define SUM 0
#define COPY 1

uint combine(uint operation, uint earlier, uint later) {
    return (operation == COPY && later != 0 ? 0 : earlier) + later;
}

/* An exclusive scan of one value an item (Hillis and Steele). The whole group must call it.
 * `scratch` has GROUP elements. */
uint group_scan(uint operation, uint value, __local uint *scratch, uint *total) {
#if GROUP == 1
    *total = value;
    return 0;
#else
    scratch[ITEM] = value;
    for (uint step = 1; step < GROUP; step *= 2) {
        LOCAL_BARRIER();
        if (ITEM >= step)
            value = combine(operation, scratch[ITEM - step], value);
        LOCAL_BARRIER();
        scratch[ITEM] = value;
    }
    LOCAL_BARRIER();
    uint before = ITEM > 0 ? scratch[ITEM - 1] : 0;
    *total = scratch[GROUP - 1];
    LOCAL_BARRIER();
    return before;
#endif
}

/* The first element of this item's run, and the end of it, in a tile of `length` elements. */
uint run_begin(uint run, uint length) {
    return min(ITEM * run, length);
}

uint run_end(uint run, uint length) {
    return min((ITEM + 1) * run, length);
}

/* Reduces `length` (at most TILE) values. Returns what precedes this item's run. */
uint tile_reduce(uint operation, __local const uint *tile, uint length, __local uint *scratch,
                 uint *total) {
    LOCAL_BARRIER();
    uint value = 0;
    for (uint i = run_begin(RUN, length); i < run_end(RUN, length); i++)
        value = combine(operation, value, tile[i]);
    return group_scan(operation, value, scratch, total);
}

/* An exclusive scan of `length` (at most TILE) values in place, starting from `carry`. */
void tile_scan(uint operation, __local uint *tile, uint length, uint carry, __local uint *scratch) {
#if GROUP > 1
    uint total;
    carry = combine(operation, carry, tile_reduce(operation, tile, length, scratch, &total));
#endif
    for (uint i = run_begin(RUN, length); i < run_end(RUN, length); i++) {
        uint value = tile[i];
        tile[i] = carry;
        carry = combine(operation, carry, value);
    }
    LOCAL_BARRIER();
}

KERNEL clear(IN_TURN, __global uint *values, uint count) {
    TAKE_TURN();
    FOR_TILE (i, count)
        values[i] = 0;
}

KERNEL copy_words(IN_TURN, __global const ulong *from, uint first, uint count, __global ulong *to,
                  uint offset) {
    TAKE_TURN();
    FOR_TILE (i, count)
        to[offset + i] = from[first + i];
}
