/* One level of Nicol and Carr's level-by-level algorithm.
 *
 * occupants[i] says which key is at this level of the LRU stack just before reference i, by the
 * position of its latest occurrence (0 while the level is empty). A reference that finds its own
 * key there has this distance. One that is still unresolved pushes the occupant down a level, where
 * it stays until the next such reference: a segmented copy-scan of what this kernel leaves.
 *
 * `links` are Links, taken as words because two items may each write half of one.
 */
KERNEL level_step(IN_TURN, __global const ulong *keys, uint live, uint count, uint level,
                  __global uint *occupants, __global uint *links, __global Pair *points) {
    TAKE_TURN();
    FOR_TILE (i, count) {
        uint occupant = level == 1 ? i : occupants[i];
        if (links[2 * i] != 0) {
            occupant = 0;
        } else if (occupant != 0 && keys[occupant - 1] == keys[i]) {
            links[2 * i] = occupant;
            links[2 * occupant - 1] = i + 1;
            points[i - live] = make_pair(occupant, level);
            occupant = 0;
        }
        occupants[i] = occupant;
    }
}
