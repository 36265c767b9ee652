/* The cpu engine's inner loops. Each instruction set has its own copy. */
#ifndef SD_ENGINE_CPU_STEPS_H
#define SD_ENGINE_CPU_STEPS_H

#include "base/key_table.h"
#include "engine/cpu/byte_window.h"
#include "engine/cpu/window.h"

enum {
    /* References that go through one step before the next: few enough to stay in the L1 cache. */
    SD_STEP_BATCH = 1024,
    /* How far ahead the loops prefetch. Arrays of homes and times have this many spare entries. */
    SD_LOOK_AHEAD = 32,
};

typedef struct sd_cpu_steps {
    /* Finds each key's home bucket. */
    void (*locate)(const sd_key_table *table, const uint64_t *keys, size_t count, uint32_t *homes);
    /* Gives the keys the times now, now + 1, ... and returns the times that they had, or 0. */
    void (*exchange)(sd_key_table *table, const uint64_t *keys, const uint32_t *homes, size_t count,
                     uint32_t now, uint32_t *times);
    /* Gives each key its index, from 0, in order of first appearance. The table holds that plus
     * one. */
    void (*number)(sd_key_table *table, const uint64_t *keys, size_t count, uint32_t *indexes);
    /* Turns previous times into distances, in place, and advances the window. */
    void (*rank)(sd_window *window, uint32_t *times, size_t count);
    /* Zeroes the distances past max_size, and counts them all. */
    void (*tally)(uint32_t *distances, size_t count, uint32_t max_size, uint32_t *bins);
    /* Replaces each time in the table by its position among the live times, counted from 1.
     * `marks` has `words` words of superseded times, and `live_before` is as long, for scratch. */
    void (*renumber)(sd_key_table *table, uint64_t *marks, size_t words, uint32_t *live_before);
    /* `rank` for objects, whose sizes are already appended. Gives what push_objects does. */
    void (*rank_bytes)(sd_byte_window *window, const uint32_t *times, const uint64_t *sizes,
                       size_t count, uint64_t *distances, uint64_t *stored_sizes);
} sd_cpu_steps;

extern const sd_cpu_steps sd_scalar_steps, sd_avx2_steps, sd_avx512_steps, sd_neon_steps;

#endif
