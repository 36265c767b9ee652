#include "support/numa_traces.h"

#include <stdlib.h>

#include "support/workloads.h"

stackdist_batch make_numa_trace(size_t count, uint64_t pages, uint32_t processors, uint64_t seed) {
    uint64_t *keys = checked_calloc(count, sizeof *keys);
    uint32_t *actors = checked_calloc(count, sizeof *actors);
    uint8_t *operations = checked_calloc(count, sizeof *operations);
    uint64_t write_odds = 2 + draw(&seed, 12);
    for (size_t t = 0; t < count; t++) {
        bool same_page = t > 0 && draw(&seed, 4);
        bool same_actor = t > 0 && draw(&seed, 3);
        uint64_t arrived = 2 * t < count ? 1 + 2 * t * processors / count : processors;
        keys[t] = same_page ? keys[t - 1]
                            : draw(&seed, 1 + draw(&seed, pages)) * 4096 + draw(&seed, 4096);
        actors[t] = same_actor ? actors[t - 1] : sparse_processor((uint32_t)draw(&seed, arrived));
        operations[t] = draw(&seed, write_odds) == 0 ? STACKDIST_WRITE : STACKDIST_READ;
        if (t % 17 == 16)
            operations[t] = STACKDIST_FETCH;
    }
    return (stackdist_batch){
        .count = count, .keys = keys, .operations = operations, .processors = actors};
}

void free_numa_trace(stackdist_batch *trace) {
    free((void *)trace->keys);
    free((void *)trace->operations);
    free((void *)trace->processors);
}

stackdist_machine make_machine(uint64_t seed) {
    const uint64_t never = STACKDIST_INFINITE;
    uint64_t kind = seed % 8;
    uint64_t global_ref = 2 + draw(&seed, 3);
    uint64_t remote_ref = global_ref + draw(&seed, 5);
    uint64_t global_move = 1 + draw(&seed, 14);
    uint64_t remote_move = global_move + draw(&seed, global_move + 1);
    switch (kind) {
    case 0:
    case 1:
        return (stackdist_machine){remote_ref, remote_move, never, never};
    case 2:
        return (stackdist_machine){never, remote_move, never, never};
    case 3:
        return (stackdist_machine){remote_ref, never, never, never};
    case 4:
        return (stackdist_machine){never, never, global_move % 2 ? global_ref : never, global_move};
    default:
        return (stackdist_machine){remote_ref, remote_move, global_ref, global_move};
    }
}
