/* The cpu engine's path for one or two threads. References go in legs. One task exchanges a leg's
 * times in the key table while another ranks and tallies the leg before: the two take about as
 * long, and each keeps its own structures in its own core's cache. */
#include "base/util.h"
#include "engine/cpu/state.h"

/* A short leg is not worth waking a thread for, nor a short trace starting one. */
enum { LEAST_SHARED_LEG = SD_LEG / 4, WARM_UP_REFERENCES = 1 << 17 };

typedef struct relay {
    sd_cpu_state *engine;
    const uint64_t *keys;
    size_t count;
    uint32_t now;
    uint64_t *distances;
} relay;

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
    const relay *job = context;
    sd_cpu_state *engine = job->engine;
    if (task == 0)
        sd_exchange_keys(engine->steps, &engine->table, job->keys, job->count, job->now,
                         engine->times[!engine->latest], &engine->added);
    else
        rank_leg(engine, job->distances);
}

stackdist_status sd_push_leg(sd_cpu_state *engine, const uint64_t *keys, size_t count,
                             uint64_t *distances, stackdist_error *error) {
    relay job = {engine, keys, count, engine->window.now + (uint32_t)engine->unranked, NULL};
    job.distances = distances;
    size_t deepest = SD_MIN(engine->table.key_count, engine->base.max_size);
    SD_TRY(sd_tally_open(&engine->tally, engine->unranked, deepest, 1, error));
    SD_TRY(sd_key_table_reserve(&engine->table, count, error));
    engine->relayed += count;
    bool shared =
        SD_MIN(count, engine->unranked) >= LEAST_SHARED_LEG && engine->relayed > WARM_UP_REFERENCES;
    sd_pool_run(shared ? engine->pool : NULL, run_task, &job, 2);
    engine->latest = !engine->latest;
    engine->unranked = count;
    return sd_check_key_count(engine->table.key_count, error);
}
