/* Exclusive sums and segmented copy-scans, forward or backward, in place.
 *
 * scan_reduce gives each tile's total. The host scans those totals the same way, and scan_tiles
 * then scans each tile, starting from its scanned total.
 */
uint load_scan_tile(__global const uint *values, uint count, uint backward, __local uint *tile) {
    uint first = TILE_INDEX * TILE;
    uint length = min(count - first, (uint)TILE);
    FOR_GROUP (i, length)
        tile[i] = values[backward ? count - 1 - first - i : first + i];
    return length;
}

KERNEL scan_reduce(IN_TURN, __global const uint *values, uint count, uint operation, uint backward,
                   __global uint *totals) {
    __local uint tile[TILE];
    __local uint scratch[GROUP];
    TAKE_TURN();
    uint total;
    tile_reduce(operation, tile, load_scan_tile(values, count, backward, tile), scratch, &total);
    if (ITEM == 0)
        totals[TILE_INDEX] = total;
}

/* `carries` is not read if there is only one tile. */
KERNEL scan_tiles(IN_TURN, __global uint *values, uint count, uint operation, uint backward,
                  __global const uint *carries) {
    __local uint tile[TILE];
    __local uint scratch[GROUP];
    TAKE_TURN();
    uint length = load_scan_tile(values, count, backward, tile);
    tile_scan(operation, tile, length, TILE_INDEX > 0 ? carries[TILE_INDEX] : 0, scratch);
    uint first = TILE_INDEX * TILE;
    FOR_GROUP (i, length)
        values[backward ? count - 1 - first - i : first + i] = tile[i];
}
