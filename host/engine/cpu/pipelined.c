/* The cpu engine's path for a few threads: a pipeline of two stages. One task exchanges a batch's
 * times in the key table while another ranks and tallies the batch before. Each keeps its own
 * structures in its own core's cache.
 *
 * Where the key table is much the slower stage, a third task takes the upper range of its hashes.
 * The ranking thread comes to that task when it has finished. A key may overflow from one range
 * into the other, so keys near the two borders wait until both tasks are done.
 */
#include "base/clock.h"
#include "base/limits.h"
#include "base/util.h"
#include "engine/cpu/state.h"

enum {
    /* A short batch is not worth waking a thread for, nor a short trace starting one. */
    LEAST_SHARED_BATCH = 1 << 12,
    LEAST_SHARED_TRACE = 1 << 17,
    LEAST_SHARED_BUCKETS = 128 * SD_OVERFLOW_BUCKETS,
    REPEAT_SAMPLE = 256,
};

/* A smaller share saves less than it costs to select. */
#define LEAST_UPPER_SHARE 0.12

enum { EXCHANGE, RANK, EXCHANGE_UPPER, TASK_COUNT };

typedef struct pipeline_job {
    sd_cpu_state *engine;
    sd_references batch;
    sd_exchanged *result;
    uint32_t now;
    uint32_t order_start; /* the time that an order of 0 stands for */
    bool drop_repeats;

    bool in_two_ranges;
    sd_hash_range lower, upper, borders[2];
    size_t upper_added;
    size_t border_count;

    size_t workers[TASK_COUNT];
    double seconds[TASK_COUNT];
} pipeline_job;

/* An immediate repeat has the distance 1 and changes nothing, and processor traces are full of
 * them. */
static bool repeats_often(const uint64_t *keys, size_t count) {
    size_t repeats = 0;
    for (size_t i = 1; i < SD_MIN(count, REPEAT_SAMPLE); i++)
        repeats += keys[i] == keys[i - 1];
    return repeats > REPEAT_SAMPLE / 8;
}

static void exchange_whole(const pipeline_job *job) {
    sd_cpu_state *engine = job->engine;
    const sd_references batch = job->batch;
    _Alignas(64) uint64_t without_repeats[SD_STEP_BATCH];
    size_t exchanged = 0;
    for (size_t done = 0; done < batch.count; done += SD_STEP_BATCH) {
        size_t count = SD_MIN(batch.count - done, SD_STEP_BATCH);
        const uint64_t *keys = batch.keys + done;
        if (job->drop_repeats) {
            count = engine->steps->drop_repeats(keys, count, without_repeats);
            keys = without_repeats;
        }
        uint32_t *times = job->result->times + exchanged;
        if (batch.order)
            for (size_t i = 0; i < count; i++)
                times[i] = job->order_start + batch.order[done + i];
        else
            sd_consecutive_times(times, count, job->now + (uint32_t)exchanged);
        sd_exchange_keys(engine->steps, &engine->table, keys, count, times);
        exchanged += count;
    }
    job->result->count = exchanged;
}

/* Some of a batch's references, as their hashes and their places in it. */
typedef struct selection {
    _Alignas(64) uint64_t hashes[SD_STEP_BATCH];
    uint32_t places[SD_STEP_BATCH];
    size_t count;
} selection;

static void select_all(const pipeline_job *job, size_t first, selection *all) {
    all->count = SD_MIN(job->batch.count - first, SD_STEP_BATCH);
    job->engine->steps->hash(job->batch.keys + first, all->count, job->engine->table.seed,
                             all->hashes);
    sd_consecutive_times(all->places, all->count, (uint32_t)first);
}

/* Writes the previous times of at most SD_STEP_BATCH references, and returns how many were new. */
static size_t exchange_some(const pipeline_job *job, const uint64_t *hashes, const uint32_t *places,
                            size_t count, uint32_t *restrict times, const uint64_t *upcoming) {
    uint32_t now = job->now;
    for (size_t i = 0; i < count; i++)
        times[i] = now + places[i];
    return job->engine->steps->exchange(&job->engine->table, hashes, count, times, upcoming);
}

static void put_in_place(uint32_t *restrict all_times, const uint32_t *times,
                         const uint32_t *places, size_t count) {
#pragma GCC unroll 4
    for (size_t i = 0; i < count; i++)
        all_times[places[i]] = times[i];
}

static void exchange_lower(const pipeline_job *job) {
    sd_cpu_state *engine = job->engine;
    selection all;
    selection own;
    uint32_t times[SD_STEP_BATCH];
    for (size_t done = 0; done < job->batch.count; done += all.count) {
        select_all(job, done, &all);
        own.count = engine->steps->select(all.hashes, all.places, all.count, job->lower, own.hashes,
                                          own.places);
        engine->table.key_count += exchange_some(job, own.hashes, own.places, own.count, times,
                                                 job->batch.keys + done + all.count);
        put_in_place(job->result->times, times, own.places, own.count);
    }
    job->result->count = job->batch.count;
}

/* Its results are put in place later, so that two cores do not write the same cache lines. */
static void exchange_upper(pipeline_job *job) {
    const sd_cpu_steps *steps = job->engine->steps;
    sd_pipeline_state *pipeline = &job->engine->pipeline;
    sd_exchanged *result = job->result;
    selection all;
    _Alignas(64) uint64_t hashes[SD_STEP_BATCH];
    for (size_t done = 0; done < job->batch.count; done += all.count) {
        select_all(job, done, &all);
        for (size_t i = 0; i < SD_COUNT_OF(job->borders); i++)
            job->border_count += steps->select(all.hashes, all.places, all.count, job->borders[i],
                                               pipeline->border_hashes + job->border_count,
                                               pipeline->border_places + job->border_count);
        uint32_t *places = result->upper_places + result->upper_count;
        size_t count = steps->select(all.hashes, all.places, all.count, job->upper, hashes, places);
        job->upper_added +=
            exchange_some(job, hashes, places, count, result->upper_times + result->upper_count,
                          job->batch.keys + done + all.count);
        result->upper_count += count;
    }
}

static void exchange_borders(const pipeline_job *job) {
    sd_cpu_state *engine = job->engine;
    uint32_t times[SD_STEP_BATCH];
    for (size_t done = 0; done < job->border_count; done += SD_STEP_BATCH) {
        size_t count = SD_MIN(job->border_count - done, SD_STEP_BATCH);
        const uint64_t *hashes = engine->pipeline.border_hashes + done;
        const uint32_t *places = engine->pipeline.border_places + done;
        engine->table.key_count += exchange_some(job, hashes, places, count, times, hashes);
        put_in_place(job->result->times, times, places, count);
    }
}

static void rank_batch(sd_cpu_state *engine, sd_exchanged *batch) {
    put_in_place(batch->times, batch->upper_times, batch->upper_places, batch->upper_count);
    for (size_t done = 0; done < batch->count; done += SD_STEP_BATCH) {
        size_t count = SD_MIN(batch->count - done, SD_STEP_BATCH);
        uint32_t *times = batch->times + done;
        sd_window_expect(&engine->window, (uint32_t)count);
        engine->steps->rank(&engine->window, times, count);
        sd_tally_add(&engine->tally, 0, times, count);
        for (size_t i = 0; batch->distances && i < count; i++)
            batch->distances[done + i] = sd_public_distance(times[i]);
    }
}

static void run_pipeline_stage(void *context, size_t task, size_t worker) {
    pipeline_job *job = context;
    sd_pipeline_state *pipeline = &job->engine->pipeline;
    double start = sd_seconds_now();
    if (task == RANK)
        rank_batch(job->engine, &pipeline->batches[pipeline->latest]);
    else if (task == EXCHANGE_UPPER)
        exchange_upper(job);
    else if (job->in_two_ranges)
        exchange_lower(job);
    else
        exchange_whole(job);
    job->seconds[task] = sd_seconds_now() - start;
    job->workers[task] = worker;
}

/* In order of hash: the lower range, a border, the upper range and a border. */
static void divide_table(pipeline_job *job) {
    const sd_cpu_state *engine = job->engine;
    double share = engine->pipeline.upper_share;
    job->in_two_ranges = share >= LEAST_UPPER_SHARE && !job->drop_repeats && !job->batch.order &&
                         engine->table.bucket_count >= LEAST_SHARED_BUCKETS;
    if (!job->in_two_ranges)
        return;
    uint64_t border = UINT64_MAX / engine->table.bucket_count * SD_OVERFLOW_BUCKETS;
    uint64_t upper = (uint64_t)(share * 0x1p64);
    job->lower = (sd_hash_range){0, -upper - 2 * border};
    job->borders[0] = (sd_hash_range){job->lower.count, border};
    job->upper = (sd_hash_range){job->lower.count + border, upper};
    job->borders[1] = (sd_hash_range){-border, border};
}

/* Moves the share towards the one at which the threads would have finished together. If the others
 * were too busy to rank, that is none. */
static void balance_stages(const pipeline_job *job) {
    sd_cpu_state *engine = job->engine;
    double exchanging = job->seconds[EXCHANGE] + job->seconds[EXCHANGE_UPPER];
    double wanted = 0;
    if (job->workers[RANK] != job->workers[EXCHANGE] && exchanging > job->seconds[RANK]) {
        double excess = 1 - job->seconds[RANK] / exchanging;
        wanted = sd_pool_size(engine->base.pool) > 2 ? SD_MIN(excess, 0.5) : excess / 2;
    }
    engine->pipeline.upper_share += (wanted - engine->pipeline.upper_share) / 8;
}

/* Exchanges the batch, and ranks the one before. */
static stackdist_status advance(sd_cpu_state *engine, sd_references batch, uint32_t order_start,
                                stackdist_error *error) {
    sd_pipeline_state *pipeline = &engine->pipeline;
    size_t unranked = pipeline->batches[pipeline->latest].count;
    size_t deepest = SD_MIN(engine->table.key_count, engine->base.max_size);
    SD_TRY(sd_tally_open(&engine->tally, unranked, deepest, 1, error));
    SD_TRY(sd_key_table_reserve(&engine->table, batch.count, error));
    pipeline_job job = {.engine = engine,
                        .batch = batch,
                        .result = &pipeline->batches[!pipeline->latest],
                        .now = sd_next_time(engine),
                        .order_start = order_start};
    job.drop_repeats = !batch.distances && !batch.order && repeats_often(batch.keys, batch.count);
    job.result->distances = batch.distances;
    job.result->upper_count = 0;
    bool shared = SD_MIN(batch.count, unranked) >= LEAST_SHARED_BATCH &&
                  engine->taken.pipelined > LEAST_SHARED_TRACE;
    if (shared)
        divide_table(&job);
    sd_pool_run(shared ? engine->base.pool : NULL, run_pipeline_stage, &job,
                job.in_two_ranges ? TASK_COUNT : EXCHANGE_UPPER);
    if (shared)
        balance_stages(&job);
    engine->table.key_count += job.upper_added;
    exchange_borders(&job);
    engine->taken.in_two_ranges += job.in_two_ranges ? batch.count : 0;
    pipeline->latest = !pipeline->latest;
    size_t repeats = batch.count - job.result->count;
    if (repeats > 0) {
        SD_TRY(sd_tally_open(&engine->tally, repeats, 1, 1, error));
        sd_histogram_bins(&engine->base.histogram)[1] += (uint32_t)repeats;
    }
    return sd_check_key_count(engine->table.key_count, error);
}

stackdist_status sd_push_pipelined(sd_cpu_state *engine, sd_references references,
                                   stackdist_error *error) {
    uint32_t start = sd_next_time(engine);
    /* One thread never waits for another, and a shorter batch reserves less room in the table. */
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
