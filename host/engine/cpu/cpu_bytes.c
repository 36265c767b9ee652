/* The `cpu` engine for objects with sizes: the same key table, and vector/byte_window.h.
 *
 * Batches go through a pipeline. Each stage has structures of its own, so all can run at once, each
 * on the batch that the stage before has just finished:
 *
 * 0. Exchange times in the key table.
 * 1. Append the sizes to the window, and rank in its lowest levels, which gives the stored sizes.
 * 2. Rank in the middle levels.
 * 3. Rank in the top levels, and mark the previous times as superseded.
 */
#include <string.h>

#include "base/limits.h"
#include "base/util.h"
#include "engine/engine.h"
#include "vector/isa.h"

enum {
    STAGES = 4,
    SHARED_BATCH = 1 << 13,
    /* The pipeline fills and drains once for each run of references, so short runs are not shared.
     */
    LEAST_SHARED_RUN = 2 * STAGES * SHARED_BATCH,
    LONGEST_RUN = 1 << 18,
};

typedef struct byte_engine {
    sd_engine base;
    const sd_cpu_steps *steps;
    sd_key_table table;
    sd_byte_window window;
    /* The previous times of the batches that are under way. */
    uint32_t times[STAGES][SHARED_BATCH + SD_LOOK_AHEAD];
} byte_engine;

typedef struct byte_job {
    byte_engine *engine;
    const uint64_t *keys;
    const uint64_t *sizes;
    size_t count;
    uint64_t *distances;
    uint64_t *stored_sizes;
    uint32_t first_time;
    unsigned top_level;  /* the first of stage 3 */
    size_t newest_batch; /* the one at stage 0 */
} byte_job;

/* Takes references `at` .. `at` + `count` - 1 through one stage. */
static void run_stage(const byte_job *job, size_t stage, size_t at, size_t count, uint32_t *times) {
    byte_engine *engine = job->engine;
    const sd_cpu_steps *steps = engine->steps;
    sd_byte_window *window = &engine->window;
    if (stage == 0) {
        sd_consecutive_times(times, count, job->first_time + (uint32_t)at);
        sd_exchange_keys(steps, &engine->table, job->keys + at, count, times);
    } else if (stage == 1) {
        sd_byte_window_append(window, job->sizes + at, count);
        steps->rank_in_leaves(window, times, job->sizes + at, count, job->distances + at,
                              job->stored_sizes + at);
    } else {
        unsigned first = stage == 2 ? SD_BYTE_LEAF_LEVELS : job->top_level;
        unsigned end = stage == 2 ? job->top_level : window->level_count;
        if (first < end)
            steps->rank_in_levels(window, first, end, times, job->stored_sizes + at, count,
                                  job->distances + at);
        if (stage == 3)
            sd_byte_window_supersede(window, times, count);
    }
}

static void run_byte_stage(void *context, size_t stage, size_t worker) {
    (void)worker;
    const byte_job *job = context;
    size_t batch = job->newest_batch - stage;
    size_t at = batch * SHARED_BATCH;
    if (stage <= job->newest_batch && at < job->count)
        run_stage(job, stage, at, SD_MIN(job->count - at, SHARED_BATCH),
                  job->engine->times[batch % STAGES]);
}

static stackdist_status run_shared(byte_job *job, stackdist_error *error) {
    byte_engine *engine = job->engine;
    size_t batches = sd_divide_up(job->count, SHARED_BATCH);
    for (; job->newest_batch < batches + STAGES - 1; job->newest_batch++) {
        SD_TRY(sd_key_table_reserve(&engine->table, SHARED_BATCH, error));
        sd_pool_run(engine->base.pool, run_byte_stage, job, STAGES);
    }
    return STACKDIST_OK;
}

static stackdist_status run_alone(const byte_job *job, stackdist_error *error) {
    SD_TRY(sd_key_table_reserve(&job->engine->table, job->count, error));
    for (size_t stage = 0; stage < STAGES; stage++)
        run_stage(job, stage, 0, job->count, job->engine->times[0]);
    return STACKDIST_OK;
}

static stackdist_status restart_window(byte_engine *engine, size_t room, stackdist_error *error) {
    sd_byte_window *window = &engine->window;
    sd_renumber(engine->steps, &engine->table, window->superseded, sd_divide_up(window->now, 64),
                window->live_before);
    /* Stale times would prefetch outside a shorter window. */
    memset(engine->times, 0, sizeof engine->times);
    return sd_byte_window_restart(window, (uint32_t)engine->table.key_count, (uint32_t)room, error);
}

static stackdist_status push_objects(sd_engine *base, const uint64_t *keys, const uint64_t *sizes,
                                     size_t count, uint64_t *distances, uint64_t *stored_sizes,
                                     stackdist_error *error) {
    byte_engine *engine = (byte_engine *)base;
    const sd_byte_window *window = &engine->window;
    for (size_t done = 0, run = 0; done < count; done += run) {
        bool shared = sd_pool_size(base->pool) > 1 && count - done >= LEAST_SHARED_RUN;
        run = SD_MIN(count - done, shared ? LONGEST_RUN : SD_STEP_BATCH);
        if (run > window->length - window->now)
            SD_TRY(restart_window(engine, run, error));
        byte_job job = {engine, keys + done, sizes + done, run, .first_time = window->now};
        /* One thread does best with all the upper levels in one loop. */
        job.top_level =
            shared ? (SD_BYTE_LEAF_LEVELS + window->level_count) / 2 : SD_BYTE_LEAF_LEVELS;
        job.distances = distances + done;
        job.stored_sizes = stored_sizes + done;
        SD_TRY(shared ? run_shared(&job, error) : run_alone(&job, error));
        SD_TRY(sd_check_key_count(engine->table.key_count, error));
    }
    return STACKDIST_OK;
}

static stackdist_status start(sd_engine *base, const stackdist_profiler_options *options,
                              stackdist_error *error) {
    byte_engine *engine = (byte_engine *)base;
    SD_TRY(sd_choose_steps(options->isa, &engine->steps, error));
    base->hardware = engine->steps->isa;
    SD_TRY(sd_pool_acquire(options->pool, options->threads, &base->pool, error));
    if (sd_pool_size(base->pool) > 1)
        base->batch_size = LONGEST_RUN;
    sd_key_table_init(&engine->table);
    engine->table.pool = base->pool;
    return sd_byte_window_restart(&engine->window, 0, SD_STEP_BATCH, error);
}

static void stop(sd_engine *base) {
    byte_engine *engine = (byte_engine *)base;
    sd_key_table_release(&engine->table);
    sd_byte_window_release(&engine->window);
    stackdist_pool_destroy(base->pool);
}

const sd_engine_kind sd_cpu_byte_engine = {
    .name = "cpu",
    .state_size = sizeof(byte_engine),
    .start = start,
    .push_objects = push_objects,
    .stop = stop,
};
