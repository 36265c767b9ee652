/* The cpu engine's path for one or two threads. References go in legs. One task exchanges a leg's
 * times in the key table while another ranks and tallies the leg before: the two take about as
 * long, and each keeps its own structures in its own core's cache. */
#include "base/limits.h"
#include "base/util.h"
#include "engine/cpu/state.h"

/* A short leg is not worth waking a thread for, nor a short trace starting one. */
enum { LEAST_SHARED_LEG = SD_LEG / 4, WARM_UP_REFERENCES = 1 << 17 };
enum { REPEAT_SAMPLE = 256 };

typedef struct relay {
    sd_cpu_state *engine;
    const uint64_t *keys;
    size_t count;
    bool may_drop_repeats;
    uint32_t now;
    uint64_t *distances;
} relay;

static bool repeats_often(const uint64_t *keys, size_t count) {
    size_t repeats = 0;
    for (size_t i = 1; i < SD_MIN(count, REPEAT_SAMPLE); i++)
        repeats += keys[i] == keys[i - 1];
    return repeats > REPEAT_SAMPLE / 8;
}

/* An immediate repeat has the distance 1 and changes nothing, and processor traces are full of
 * them. Leaves job->count as the references that remain. */
static void exchange_leg(relay *job) {
    sd_cpu_state *engine = job->engine;
    const uint64_t *keys = job->keys;
    if (job->may_drop_repeats && repeats_often(keys, job->count)) {
        job->count = engine->steps->drop_repeats(keys, job->count, engine->without_repeats);
        keys = engine->without_repeats;
    }
    sd_exchange_keys(engine->steps, &engine->table, keys, job->count, job->now,
                     engine->times[!engine->latest], &engine->added);
}

static void rank_leg(sd_cpu_state *engine, uint64_t *distances) {
    for (size_t done = 0; done < engine->unranked; done += SD_STEP_BATCH) {
        size_t count = SD_MIN(engine->unranked - done, SD_STEP_BATCH);
        uint32_t *times = engine->times[engine->latest] + done;
        sd_window_expect(&engine->window, (uint32_t)count);
        engine->steps->rank(&engine->window, times, count);
        sd_tally_add(&engine->tally, 0, times, count);
        for (size_t i = 0; distances && i < count; i++)
            distances[done + i] = sd_public_distance(times[i]);
    }
}

static void run_task(void *context, size_t task, size_t worker) {
    (void)worker;
    relay *job = context;
    if (task == 0)
        exchange_leg(job);
    else
        rank_leg(job->engine, job->distances);
}

stackdist_status sd_push_leg(sd_cpu_state *engine, const uint64_t *keys, size_t count,
                             bool own_wanted, uint64_t *distances, stackdist_error *error) {
    relay job = {engine, keys, count, !own_wanted, engine->window.now + (uint32_t)engine->unranked,
                 NULL};
    job.distances = distances;
    size_t deepest = SD_MIN(engine->table.key_count, engine->base.max_size);
    SD_TRY(sd_tally_open(&engine->tally, engine->unranked, deepest, 1, error));
    SD_TRY(sd_key_table_reserve(&engine->table, count, error));
    engine->relayed += count;
    bool shared =
        SD_MIN(count, engine->unranked) >= LEAST_SHARED_LEG && engine->relayed > WARM_UP_REFERENCES;
    sd_pool_run(shared ? engine->pool : NULL, run_task, &job, 2);
    engine->latest = !engine->latest;
    engine->unranked = job.count;
    if (job.count < count) {
        SD_TRY(sd_tally_open(&engine->tally, count - job.count, 1, 1, error));
        sd_histogram_bins(&engine->base.histogram)[1] += (uint32_t)(count - job.count);
    }
    return sd_check_key_count(engine->table.key_count, error);
}
