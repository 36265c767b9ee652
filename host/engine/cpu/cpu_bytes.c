/* The `cpu` engine for objects with sizes: the same key table, and vector/byte_window.h. */
#include <string.h>

#include "base/limits.h"
#include "base/util.h"
#include "engine/engine.h"
#include "vector/isa.h"

typedef struct byte_engine {
    sd_engine base;
    const sd_cpu_steps *steps;
    sd_key_table table;
    sd_byte_window window;
    sd_pages scratch;
    size_t added;
    uint32_t times[SD_STEP_BATCH + SD_LOOK_AHEAD];
} byte_engine;

/* A weight of 0 may be a live empty object, so only the table knows which times are live. */
static stackdist_status restart_window(byte_engine *engine, stackdist_error *error) {
    sd_key_table *table = &engine->table;
    size_t words = engine->window.length / 64;
    SD_TRY(
        sd_pages_reserve(&engine->scratch, words * (sizeof(uint64_t) + sizeof(uint32_t)), error));
    uint64_t *superseded = engine->scratch.data;
    memset(superseded, 0xff, words * sizeof *superseded);
    const sd_bucket *buckets = table->buckets.data;
    for (size_t at = 0; at < table->bucket_count; at++)
        for (unsigned slot = 0; slot < buckets[at].used; slot++)
            superseded[buckets[at].values[slot] / 64] ^= (uint64_t)1
                                                         << buckets[at].values[slot] % 64;
    sd_renumber(engine->steps, table, superseded, words, (uint32_t *)(superseded + words));
    return sd_byte_window_restart(&engine->window, superseded, (uint32_t)table->key_count,
                                  SD_STEP_BATCH, error);
}

static stackdist_status push_objects(sd_engine *base, const uint64_t *keys, const uint64_t *sizes,
                                     size_t count, uint64_t *distances, uint64_t *stored_sizes,
                                     stackdist_error *error) {
    byte_engine *engine = (byte_engine *)base;
    const sd_cpu_steps *steps = engine->steps;
    sd_byte_window *window = &engine->window;
    for (size_t done = 0; done < count; done += SD_STEP_BATCH) {
        size_t batch = SD_MIN(count - done, SD_STEP_BATCH);
        if (batch > window->length - window->now)
            SD_TRY(restart_window(engine, error));
        SD_TRY(sd_key_table_reserve(&engine->table, batch, error));
        sd_exchange_keys(steps, &engine->table, keys + done, batch, window->now, engine->times,
                         &engine->added);
        SD_TRY(sd_check_key_count(engine->table.key_count, error));
        sd_byte_window_append(window, sizes + done, batch);
        steps->rank_bytes(window, engine->times, sizes + done, batch, distances + done,
                          stored_sizes + done);
    }
    return STACKDIST_OK;
}

static stackdist_status start(sd_engine *base, const stackdist_profiler_options *options,
                              stackdist_error *error) {
    byte_engine *engine = (byte_engine *)base;
    SD_TRY(sd_choose_steps(options->isa, &engine->steps, error));
    base->hardware = engine->steps->isa;
    sd_key_table_init(&engine->table);
    return sd_byte_window_restart(&engine->window, NULL, 0, SD_STEP_BATCH, error);
}

static void stop(sd_engine *base) {
    byte_engine *engine = (byte_engine *)base;
    sd_key_table_release(&engine->table);
    sd_byte_window_release(&engine->window);
    sd_pages_release(&engine->scratch);
}

const sd_engine_kind sd_cpu_byte_engine = {
    .name = "cpu",
    .state_size = sizeof(byte_engine),
    .start = start,
    .push_objects = push_objects,
    .stop = stop,
};
