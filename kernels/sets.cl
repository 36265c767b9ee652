/* Nicol and Carr's level-by-level algorithm with a cache's sets as segments.
 *
 * The references are sorted by set, and by time within it. A reference that is unresolved at a
 * level puts a key there: its own at the top level, and below that the key that it displaced from
 * the level above. A copy-scan of `pushers`, the positions of such references, tells each one who
 * came before it. If that one is in another set, the level still holds what `stacks` does.
 *
 * Keys here count from 1, and 0 is an empty level.
 */
KERNEL sets_assign(IN_TURN, __global const ulong *blocks, uint count, uint set_count,
                   __global ulong *sets) {
    TAKE_TURN();
    FOR_TILE (i, count)
        sets[i] = blocks[i] % set_count;
}

KERNEL sets_begin(IN_TURN, __global const uint *trace_keys, __global const uint *positions,
                  uint count, uint ways, __global uint *keys, __global uint *pushed,
                  __global uint *pushers, __global uint *depths) {
    TAKE_TURN();
    FOR_TILE (i, count) {
        keys[i] = pushed[i] = trace_keys[positions[i] - 1] + 1;
        pushers[i] = i + 1;
        depths[i] = ways;
    }
}

KERNEL sets_look(IN_TURN, __global const ulong *sets, __global const uint *pushers,
                 __global const uint *pushed, __global const uint *stacks, uint count, uint level,
                 uint ways, __global uint *occupants) {
    TAKE_TURN();
    FOR_TILE (i, count) {
        uint pusher = pushers[i];
        occupants[i] = pusher != 0 && sets[pusher - 1] == sets[i] ? pushed[pusher - 1]
                                                                  : stacks[sets[i] * ways + level];
    }
}

/* The occupants become what is pushed at the next level. */
KERNEL sets_resolve(IN_TURN, __global const ulong *sets, __global const uint *keys,
                    __global const uint *pushed, __global const uint *occupants, uint count,
                    uint level, uint ways, __global uint *stacks, __global uint *pushers,
                    __global uint *depths) {
    TAKE_TURN();
    FOR_TILE (i, count) {
        bool unresolved = depths[i] == ways;
        bool found = unresolved && occupants[i] == keys[i];
        if (i + 1 == count || sets[i + 1] != sets[i])
            stacks[sets[i] * ways + level] = unresolved ? pushed[i] : occupants[i];
        if (found)
            depths[i] = level;
        pushers[i] = unresolved && !found ? i + 1 : 0;
    }
}

KERNEL sets_send_home(IN_TURN, __global const uint *depths, __global const uint *positions,
                      uint count, __global uint *trace_depths) {
    TAKE_TURN();
    FOR_TILE (i, count)
        trace_depths[positions[i] - 1] = depths[i];
}
