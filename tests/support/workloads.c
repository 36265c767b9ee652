#include "support/workloads.h"

#include <stdlib.h>
#include <string.h>

#include "base/hash.h"

void *checked_calloc(size_t count, size_t size) {
    void *memory = calloc(count + 1, size);
    if (!memory)
        abort();
    return memory;
}

uint64_t draw(uint64_t *state, uint64_t bound) {
    return sd_random(state) % bound;
}

static uint64_t next_key(workload kind, const uint64_t *earlier, size_t t, uint64_t range,
                         uint64_t *state) {
    static const uint64_t corners[] = {0, UINT64_MAX, 1ULL << 63, 1ULL << 32, UINT32_MAX};
    uint64_t id = draw(state, range);
    switch (kind) {
    case SKEWED:
        return (id >> draw(state, 16)) * 4096;
    case LOOP:
        return t % range;
    case SAWTOOTH:
        return t / range % 2 ? t % range : range - 1 - t % range;
    case SHORT_REUSE:
        return t > 8 && draw(state, 10) ? earlier[t - 1 - draw(state, 8)] : id;
    case SLIDING:
        return t / 64 + id;
    case EXTREME_KEYS:
        return corners[id % 5] ^ (id / 5) << (id % 2 ? 44 : 0);
    default:
        return sd_random(&id);
    }
}

uint64_t *make_workload(workload kind, size_t count, uint64_t range, uint64_t seed) {
    uint64_t *keys = checked_calloc(count, sizeof *keys);
    for (size_t t = 0; t < count; t++)
        keys[t] = next_key(kind, keys, t, range, &seed);
    return keys;
}

uint64_t *distances_by_definition(const uint64_t *keys, size_t count, uint64_t max_size) {
    uint64_t *distances = checked_calloc(count, sizeof *distances);
    uint64_t *stack = checked_calloc(count, sizeof *stack);
    size_t height = 0;
    for (size_t t = 0; t < count; t++) {
        size_t depth = 0;
        while (depth < height && stack[depth] != keys[t])
            depth++;
        distances[t] =
            depth < height && (max_size == 0 || depth < max_size) ? depth + 1 : UINT64_MAX;
        height += depth == height;
        memmove(stack + 1, stack, depth * sizeof *stack);
        stack[0] = keys[t];
    }
    free(stack);
    return distances;
}
