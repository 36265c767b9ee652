/* The NUMA optimum on a topology (host/numa/step.h), with a page for each work-item.
 *
 * A price's third word counts remote references. The cheapest price is carried from one reference
 * to the next, so each reads and writes the row once.
 */

/* Applies events `from` .. `to` - 1 of each run. `excess` has a row of `stride` for each column. */
KERNEL advance_topology(IN_TURN, __global const Price *model, __global const long *excess,
                        uint stride, __global Price *prices, __global const long *reads,
                        uint page_count, uint columns, __global uint4 *runs,
                        __global const ushort *events, uint from, uint to) {
    TAKE_TURN();
    uint page = (uint)get_global_id(0);
    if (page >= page_count)
        return;
    uint4 run = runs[page];
    __global Price *row = prices + page;
    Price move = model[REMOTE_MOVE];
    Price cheapest = row[page_count];
    for (uint j = 2; j < columns; j++)
        cheapest = least(row[j * page_count], cheapest);
    uint end = run.FIRST_EVENT + min(run.LENGTH, to);
    for (uint at = run.FIRST_EVENT + from; at < end; at++) {
        uint actor = events[at] / 2;
        Price arrival = cheapest + move;
        for (uint j = 1; j < columns; j++) {
            Price price =
                least(arrival, row[j * page_count]) +
                (Price)(excess[actor * stride + j - 1], 0, (long)(actor != 0 && actor != j), 0);
            row[j * page_count] = price;
            cheapest = j == 1 ? price : least(price, cheapest);
        }
        run.TALLY += events[at] + 1U;
    }
    if (from < run.LENGTH && run.LENGTH <= to)
        run.SEAL = seal_row(row, reads + page, page_count, columns);
    runs[page] = run;
}
