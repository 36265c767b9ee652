/* The cpu engine's state, which its relay and bulk paths share. */
#ifndef SD_ENGINE_CPU_STATE_H
#define SD_ENGINE_CPU_STATE_H

#include "engine/cpu/tally.h"
#include "engine/engine.h"
#include "vector/steps.h"

enum { SD_LEG = 1 << 14, SD_MAX_BULK = 1 << 23, SD_MAX_SHARD_BITS = 9 };

typedef struct sd_cpu_state {
    sd_engine base;
    const sd_cpu_steps *steps;
    sd_pool *pool;
    sd_key_table table;
    sd_window window;
    sd_tally tally;

    /* The relay (relay.c): the latest leg's previous times, exchanged and not yet ranked. */
    uint32_t times[2][SD_LEG + SD_LOOK_AHEAD];
    size_t latest;
    size_t unranked;
    uint64_t without_repeats[SD_LEG];
    size_t added;
    uint64_t relayed;

    sd_pages bulk_arrays;
    sd_pages bulk_ends;
    sd_pages bulk_scratch;
} sd_cpu_state;

/* Takes up to SD_LEG references, for which the window has room, and ranks the leg before. With no
 * references it only does that. `distances` is for that earlier leg; `own_wanted` is whether this
 * leg's will be wanted. */
stackdist_status sd_push_leg(sd_cpu_state *engine, const uint64_t *keys, size_t count,
                             bool own_wanted, uint64_t *distances, stackdist_error *error);

/* Takes up to SD_MAX_BULK references, for which the window has room. No leg is unranked. */
stackdist_status sd_push_bulk(sd_cpu_state *engine, const uint64_t *keys, size_t count,
                              uint64_t *distances, stackdist_error *error);

#endif
