/* The `cpu` engine. A batch of references goes through four loops (steps.h): hash the keys, swap
 * their times in the key table, turn the previous times into distances (window.h), count those. */
#include "base/util.h"
#include "engine/cpu/isa.h"
#include "engine/engine.h"

typedef struct cpu_engine {
    sd_engine base;
    const sd_cpu_steps *steps;
    sd_key_table table;
    sd_window window;
    uint32_t homes[SD_STEP_BATCH + SD_LOOK_AHEAD];
    uint32_t times[SD_STEP_BATCH + SD_LOOK_AHEAD];
} cpu_engine;

static stackdist_status restart_window(cpu_engine *engine, stackdist_error *error) {
    sd_key_table *table = &engine->table;
    uint32_t max_size = engine->base.max_size;
    sd_window *window = &engine->window;
    engine->steps->renumber(table, window->marks, sd_divide_up(window->now, 64),
                            window->live_before);
    if (table->key_count > max_size)
        SD_TRY(sd_key_table_drop_up_to(table, (uint32_t)table->key_count - max_size, error));
    /* Stale times would prefetch outside a shorter window. */
    for (size_t i = 0; i < SD_COUNT_OF(engine->times); i++)
        engine->times[i] = 0;
    return sd_window_restart(window, (uint32_t)table->key_count, max_size, error);
}

/* Leaves the batch's distances in engine->times. */
static stackdist_status push_batch(cpu_engine *engine, const uint64_t *keys, size_t count,
                                   stackdist_error *error) {
    const sd_cpu_steps *steps = engine->steps;
    sd_key_table *table = &engine->table;
    sd_window *window = &engine->window;
    sd_histogram *histogram = &engine->base.histogram;
    if (count > window->length - window->now)
        SD_TRY(restart_window(engine, error));
    SD_TRY(sd_key_table_reserve(table, count, error));

    steps->locate(table, keys, count, engine->homes);
    steps->exchange(table, keys, engine->homes, count, window->now, engine->times);
    sd_window_expect(window, (uint32_t)count);
    steps->rank(window, engine->times, count);

    size_t deepest = SD_MIN(table->key_count, engine->base.max_size);
    SD_TRY(sd_check_key_count(table->key_count, error));
    SD_TRY(sd_histogram_open(histogram, count, deepest, error));
    steps->tally(engine->times, count, engine->base.max_size, sd_histogram_bins(histogram));
    return STACKDIST_OK;
}

static stackdist_status push(sd_engine *base, const uint64_t *keys, size_t count,
                             uint64_t *distances, stackdist_error *error) {
    cpu_engine *engine = (cpu_engine *)base;
    for (size_t done = 0; done < count; done += SD_STEP_BATCH) {
        size_t batch = SD_MIN(count - done, SD_STEP_BATCH);
        SD_TRY(push_batch(engine, keys + done, batch, error));
        for (size_t i = 0; distances && i < batch; i++)
            distances[done + i] = sd_public_distance(engine->times[i]);
    }
    return STACKDIST_OK;
}

static stackdist_status start(sd_engine *base, const stackdist_profiler_options *options,
                              stackdist_error *error) {
    cpu_engine *engine = (cpu_engine *)base;
    sd_isa isa = SD_SCALAR;
    SD_TRY(sd_choose_isa(options->isa, &isa, error));
    base->hardware = sd_isa_name(isa);
    engine->steps = sd_steps_for(isa);
    sd_key_table_init(&engine->table);
    return sd_window_restart(&engine->window, 0, base->max_size, error);
}

static void stop(sd_engine *base) {
    cpu_engine *engine = (cpu_engine *)base;
    sd_key_table_release(&engine->table);
    sd_window_release(&engine->window);
}

const sd_engine_kind sd_cpu_engine = {
    .name = "cpu",
    .state_size = sizeof(cpu_engine),
    .start = start,
    .push = push,
    .by_bytes = &sd_cpu_byte_engine,
    .stop = stop,
};
