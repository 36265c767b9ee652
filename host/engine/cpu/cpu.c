/* The `cpu` engine. A reference swaps its time for its key's previous one in the key table, the
 * window (vector/window.h) turns that into a distance, and the tally counts it.
 *
 * One or two threads take the references through those steps in order (relay.c). More threads need
 * them sorted on the way (bulk.c), which takes about half as much work again.
 */
#include <string.h>

#include "base/util.h"
#include "engine/cpu/state.h"
#include "vector/isa.h"

enum {
    LEAST_BULK_THREADS = 4,
    LEAST_BULK = 4 * SD_SLICE,
    BULK_PER_THREAD = 4 * SD_SLICE,
    /* With many keys there are many shards and blocks, and each should get a good stretch. */
    KEYS_PER_BULK_REFERENCE = 16,
};

/* 0 if there are too few threads. */
static size_t bulk_size(const sd_cpu_state *engine) {
    size_t threads = sd_pool_size(engine->pool);
    size_t wanted =
        SD_MAX(BULK_PER_THREAD * threads, engine->table.key_count / KEYS_PER_BULK_REFERENCE);
    return threads < LEAST_BULK_THREADS ? 0 : SD_MIN((size_t)1 << sd_log2_up(wanted), SD_MAX_BULK);
}

static stackdist_status restart_window(sd_cpu_state *engine, size_t room, stackdist_error *error) {
    sd_key_table *table = &engine->table;
    sd_window *window = &engine->window;
    uint32_t max_size = engine->base.max_size;
    sd_renumber(engine->steps, table, window->marks, sd_divide_up(window->now, 64),
                window->live_before);
    if (table->key_count > max_size)
        SD_TRY(sd_key_table_drop_up_to(table, (uint32_t)table->key_count - max_size, error));
    /* Stale times would prefetch outside a shorter window. */
    memset(engine->times, 0, sizeof engine->times);
    return sd_window_restart(window, (uint32_t)table->key_count, (uint32_t)room, max_size, error);
}

static stackdist_status push(sd_engine *base, const uint64_t *keys, size_t count,
                             uint64_t *distances, stackdist_error *error) {
    sd_cpu_state *engine = (sd_cpu_state *)base;
    const sd_window *window = &engine->window;
    uint64_t *owed = NULL; /* where the unranked leg's distances go */
    for (size_t done = 0, batch = 0; done < count; done += batch) {
        bool in_bulk = count - done >= LEAST_BULK && bulk_size(engine) > 0;
        batch = SD_MIN(count - done, in_bulk ? bulk_size(engine) : SD_LEG);
        bool window_full = batch + engine->unranked > window->length - window->now;
        if (in_bulk || window_full)
            SD_TRY(sd_push_leg(engine, NULL, 0, false, owed, error));
        if (window_full)
            SD_TRY(restart_window(engine, batch, error));
        uint64_t *own = distances ? distances + done : NULL;
        SD_TRY(in_bulk ? sd_push_bulk(engine, keys + done, batch, own, error)
                       : sd_push_leg(engine, keys + done, batch, own != NULL, owed, error));
        owed = own;
    }
    base->batch_size = SD_MAX(base->batch_size, bulk_size(engine));
    return owed ? sd_push_leg(engine, NULL, 0, false, owed, error) : STACKDIST_OK;
}

static stackdist_status flush(sd_engine *base, stackdist_error *error) {
    sd_cpu_state *engine = (sd_cpu_state *)base;
    SD_TRY(sd_push_leg(engine, NULL, 0, false, NULL, error));
    sd_tally_flush(&engine->tally);
    return STACKDIST_OK;
}

static stackdist_status start(sd_engine *base, const stackdist_profiler_options *options,
                              stackdist_error *error) {
    sd_cpu_state *engine = (sd_cpu_state *)base;
    SD_TRY(sd_choose_steps(options->isa, &engine->steps, error));
    base->hardware = engine->steps->isa;
    SD_TRY(sd_pool_acquire(options->pool, options->threads, &engine->pool, error));
    SD_TRY(sd_tally_init(&engine->tally, &base->histogram, engine->pool, base->max_size, error));
    sd_key_table_init(&engine->table);
    engine->table.pool = engine->pool;
    return sd_window_restart(&engine->window, 0, SD_STEP_BATCH, base->max_size, error);
}

static void stop(sd_engine *base) {
    sd_cpu_state *engine = (sd_cpu_state *)base;
    sd_key_table_release(&engine->table);
    sd_window_release(&engine->window);
    sd_tally_release(&engine->tally);
    stackdist_pool_destroy(engine->pool);
    sd_pages_release(&engine->bulk_arrays);
    sd_pages_release(&engine->bulk_ends);
    sd_pages_release(&engine->bulk_scratch);
}

const sd_engine_kind sd_cpu_engine = {
    .name = "cpu",
    .state_size = sizeof(sd_cpu_state),
    .start = start,
    .push = push,
    .by_bytes = &sd_cpu_byte_engine,
    .flush = flush,
    .stop = stop,
};
