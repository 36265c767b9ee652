/* The NUMA optimum's recurrence (host/numa/step.h), with a page for each work-item. */

Price payment(Price ref, Price move, long reads) {
    return least(move, ref * reads);
}

void write_step(__global const Price *model, uint has_global, __global Price *prices,
                __global long *reads, uint stride, uint columns, uint writer) {
    Price remote_ref = model[REMOTE_REF];
    Price remote_move = model[REMOTE_MOVE];
    Price global_ref = model[GLOBAL_REF];
    Price global_move = model[GLOBAL_MOVE];
    Price remote_payments = 0;
    Price global_payments = 0;
    Price remote_arrival = prices[stride];
    Price global_arrival = remote_arrival;
    for (uint j = 1; j < columns; j++) {
        Price pays = payment(remote_ref, remote_move, reads[j * stride]);
        remote_payments += pays;
        remote_arrival = least(prices[j * stride] - pays, remote_arrival);
        if (has_global) {
            pays = payment(global_ref, global_move, reads[j * stride]);
            global_payments += pays;
            global_arrival = least(prices[j * stride] - pays, global_arrival);
        }
    }
    remote_arrival += remote_move;
    if (has_global) {
        global_arrival = least(global_arrival + global_move, prices[0]);
        prices[0] = global_payments + global_arrival + global_ref * (long)(writer != 0);
    }
    for (uint j = 1; j < columns; j++) {
        Price price = prices[j * stride];
        long count = reads[j * stride];
        Price best = remote_payments - payment(remote_ref, remote_move, count) +
                     least(remote_arrival, price);
        if (has_global)
            best = least(global_payments - payment(global_ref, global_move, count) + global_move +
                             least(global_arrival, price),
                         best);
        prices[j * stride] = best + remote_ref * (long)(writer != 0 && writer != j);
        reads[j * stride] = 0;
    }
}

/* Applies events `from` .. `to` - 1 of each run. */
KERNEL advance_pages(IN_TURN, __global const Price *model, uint has_global, __global Price *prices,
                     __global long *reads, uint page_count, uint columns, __global uint4 *runs,
                     __global const ushort *events, uint from, uint to) {
    TAKE_TURN();
    uint page = (uint)get_global_id(0);
    if (page >= page_count)
        return;
    uint4 run = runs[page];
    uint end = run.FIRST_EVENT + min(run.LENGTH, to);
    for (uint at = run.FIRST_EVENT + from; at < end; at++) {
        /* Reads in a loop of their own, so that a group's items do their writes together. */
        for (; at < end && events[at] % 2 == 0; at++) {
            reads[events[at] / 2 * page_count + page]++;
            run.TALLY += events[at] + 1U;
        }
        if (at < end) {
            write_step(model, has_global, prices + page, reads + page, page_count, columns,
                       events[at] / 2);
            run.TALLY += events[at] + 1U;
        }
    }
    if (from < run.LENGTH && run.LENGTH <= to)
        run.SEAL = seal_row(prices + page, reads + page, page_count, columns);
    runs[page] = run;
}
