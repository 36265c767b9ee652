/* Shows whether a driver can be given the real kernels at all (host/primitives/device.c).
 *
 * Mesa's llvmpipe ends a kernel's loops after 65,535 iterations in all, and spends some on vector
 * lanes that hold no item. A real kernel then indexes with what it never finished computing, and
 * crashes the process. Whatever happens to the loops here, every store stays inside `answers`.
 */

/* A chain of dependent steps, which no compiler can replace by a formula, but the host can. */
uint probe_walk(uint value, uint steps) {
#pragma unroll 1
    for (uint step = 0; step < steps; step++)
        value = 5 * value + 1;
    return value;
}

/* `items` is GROUP, as an argument so that the compiler keeps what only an unused lane would do.
 * Each item writes one answer. Word `last` counts the items, and those between must not change. */
KERNEL probe(IN_TURN, __global uint *answers, uint last, uint items, uint steps) {
    TAKE_TURN();
    uint value = probe_walk(ITEM, ITEM < items ? ITEM % 4 : 4 * steps);
    answers[min(ITEM, last - 1)] = probe_walk(value, ITEM == 0 ? steps : 0);
    atomic_inc(&answers[last]);
}
