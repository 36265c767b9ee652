/* The cpu engine's path for a few threads: a pipeline of two stages. One task exchanges a batch's
 * times in the key table while another ranks and tallies the batch before. The two take about as
 * long, and each keeps its own structures in its own core's cache. */
#include "base/limits.h"
#include "base/util.h"
#include "engine/cpu/state.h"

/* A short batch is not worth waking a thread for, nor a short trace starting one. */
enum { LEAST_SHARED_BATCH = 1 << 12, LEAST_SHARED_TRACE = 1 << 17 };
enum { REPEAT_SAMPLE = 256 };

typedef struct pipeline_job {
    sd_cpu_state *engine;
    sd_references batch;
    uint32_t now;
    uint32_t order_start; /* the time that an order of 0 stands for */
    size_t exchanged;
} pipeline_job;

static bool repeats_often(const uint64_t *keys, size_t count) {
    size_t repeats = 0;
    for (size_t i = 1; i < SD_MIN(count, REPEAT_SAMPLE); i++)
        repeats += keys[i] == keys[i - 1];
    return repeats > REPEAT_SAMPLE / 8;
}

/* An immediate repeat has the distance 1 and changes nothing, and processor traces are full of
 * them. */
static void exchange_batch(pipeline_job *job) {
    sd_cpu_state *engine = job->engine;
    const sd_references batch = job->batch;
    bool drop_repeats = !batch.distances && !batch.order && repeats_often(batch.keys, batch.count);
    _Alignas(64) uint64_t without_repeats[SD_STEP_BATCH];
    for (size_t done = 0; done < batch.count; done += SD_STEP_BATCH) {
        size_t count = SD_MIN(batch.count - done, SD_STEP_BATCH);
        const uint64_t *keys = batch.keys + done;
        if (drop_repeats) {
            count = engine->steps->drop_repeats(keys, count, without_repeats);
            keys = without_repeats;
        }
        uint32_t *times = engine->pipeline.times[!engine->pipeline.latest] + job->exchanged;
        if (batch.order)
            for (size_t i = 0; i < count; i++)
                times[i] = job->order_start + batch.order[done + i];
        else
            sd_consecutive_times(times, count, job->now + (uint32_t)job->exchanged);
        sd_exchange_keys(engine->steps, &engine->table, keys, count, times);
        job->exchanged += count;
    }
}

static void rank_batch(sd_cpu_state *engine) {
    sd_pipeline_state *pipeline = &engine->pipeline;
    for (size_t done = 0; done < pipeline->unranked; done += SD_STEP_BATCH) {
        size_t count = SD_MIN(pipeline->unranked - done, SD_STEP_BATCH);
        uint32_t *times = pipeline->times[pipeline->latest] + done;
        sd_window_expect(&engine->window, (uint32_t)count);
        engine->steps->rank(&engine->window, times, count);
        sd_tally_add(&engine->tally, 0, times, count);
        for (size_t i = 0; pipeline->distances && i < count; i++)
            pipeline->distances[done + i] = sd_public_distance(times[i]);
    }
}

static void run_pipeline_stage(void *context, size_t stage, size_t worker) {
    (void)worker;
    pipeline_job *job = context;
    if (stage == 0)
        exchange_batch(job);
    else
        rank_batch(job->engine);
}

static stackdist_status advance(sd_cpu_state *engine, sd_references batch, uint32_t order_start,
                                stackdist_error *error) {
    sd_pipeline_state *pipeline = &engine->pipeline;
    pipeline_job job = {engine, batch, engine->window.now + (uint32_t)pipeline->unranked,
                        order_start, 0};
    size_t deepest = SD_MIN(engine->table.key_count, engine->base.max_size);
    SD_TRY(sd_tally_open(&engine->tally, pipeline->unranked, deepest, 1, error));
    SD_TRY(sd_key_table_reserve(&engine->table, batch.count, error));
    bool shared = SD_MIN(batch.count, pipeline->unranked) >= LEAST_SHARED_BATCH &&
                  engine->taken.pipelined > LEAST_SHARED_TRACE;
    sd_pool_run(shared ? engine->base.pool : NULL, run_pipeline_stage, &job, 2);
    pipeline->latest = !pipeline->latest;
    pipeline->unranked = job.exchanged;
    pipeline->distances = batch.distances;
    size_t repeats = batch.count - job.exchanged;
    if (repeats > 0) {
        SD_TRY(sd_tally_open(&engine->tally, repeats, 1, 1, error));
        sd_histogram_bins(&engine->base.histogram)[1] += (uint32_t)repeats;
    }
    return sd_check_key_count(engine->table.key_count, error);
}

stackdist_status sd_push_pipelined(sd_cpu_state *engine, sd_references references,
                                   stackdist_error *error) {
    uint32_t start = engine->window.now + (uint32_t)engine->pipeline.unranked;
    /* One thread has no waits to make rare, and a short batch reserves less room in the table. */
    size_t most = sd_pool_size(engine->base.pool) > 1 ? SD_PIPELINE_BATCH : SD_PIPELINE_BATCH / 2;
    for (size_t done = 0; done < references.count; done += most) {
        sd_references batch = {references.keys + done, SD_MIN(references.count - done, most),
                               references.order ? references.order + done : NULL,
                               references.distances ? references.distances + done : NULL};
        SD_TRY(advance(engine, batch, start, error));
    }
    return STACKDIST_OK;
}

stackdist_status sd_drain_pipeline(sd_cpu_state *engine, stackdist_error *error) {
    return advance(engine, (sd_references){0}, 0, error);
}
