/* The cpu engine's path for many threads. Sorting the references first makes each later step touch
 * one small part of a large structure at a time. That lets any number of threads share
 * every step, with no result depending on how they do. There are four stages:
 *
 * 1. For each slice of the references: hash, and sort by shard, a range of the key table.
 * 2. For each shard: exchange its references' times, slice after slice.
 * 3. For each slice: sort the reuses by the block (vector/window.h) of their previous time, and on
 * the way count the slice's earlier reuses of later blocks.
 * 4. For each block: count the superseded times within it, slice after slice, and tally.
 *
 * A bucket may overflow into the next shard, so even and odd shards take turns.
 */
#include <stdatomic.h>
#include <string.h>

#include "base/limits.h"
#include "base/util.h"
#include "engine/cpu/state.h"

enum {
    SHARD_BUCKETS = 1 << 15,
    TASKS_PER_THREAD = 8,
};

/* A place in one shard's references, which lie in one stretch of each slice. */
typedef struct cursor {
    size_t slice;
    size_t at;
} cursor;

typedef struct sharded_job {
    sd_cpu_state *engine;
    const uint64_t *keys;
    const uint32_t *order;
    size_t count;
    size_t slice_count;
    uint64_t *distances;

    /* Slice after slice. Stage 3 writes its reuses over the hashes. */
    uint64_t *hashes;
    uint32_t *times;
    uint16_t *origins;
    uint16_t *ends;
    size_t ends_stride;
    size_t scratch_stride;

    unsigned shard_bits;
    size_t parity;
    size_t allowance; /* new keys for each shard, before the table must grow */
    cursor cursors[1 << SD_MAX_SHARD_BITS];
    atomic_size_t added;
    atomic_bool unfinished;
    size_t block_count;
    size_t blocks_per_task;
} sharded_job;

static size_t length_of(const sharded_job *job, size_t slice) {
    return SD_MIN(job->count - slice * SD_SLICE, SD_SLICE);
}

static uint16_t *ends_of(const sharded_job *job, size_t slice) {
    return job->ends + slice * job->ends_stride;
}

static void *scratch_of(const sharded_job *job, size_t worker) {
    return (char *)job->engine->sharded.scratch.data + worker * job->scratch_stride;
}

static void sort_slice_by_shard(void *context, size_t slice, size_t worker) {
    const sharded_job *job = context;
    size_t at = slice * SD_SLICE;
    job->engine->steps->sort_by_shard(
        job->keys + at, length_of(job, slice), job->engine->table.seed, job->shard_bits,
        scratch_of(job, worker), job->hashes + at, job->origins + at, ends_of(job, slice));
    const uint16_t *restrict origins = job->origins + at;
    uint32_t *restrict times = job->times + at;
    uint32_t now = job->engine->window.now;
    size_t length = length_of(job, slice);
    if (job->order)
        for (size_t i = 0; i < length; i++)
            times[i] = now + job->order[at + origins[i]];
    else
        for (size_t i = 0; i < length; i++)
            times[i] = now + (uint32_t)at + origins[i];
}

static void prefetch_bytes(const void *start, size_t bytes) {
    for (size_t offset = 0; offset < bytes; offset += 64)
        __builtin_prefetch((const char *)start + offset, 0, 2);
}

/* Moves the cursor over at most `most` references of one slice. Returns how many, and where. */
static size_t next_stretch(const sharded_job *job, size_t shard, cursor *place, size_t most,
                           size_t *first) {
    const uint16_t *ends = ends_of(job, place->slice);
    size_t at = SD_MAX(place->at, shard > 0 ? ends[shard - 1] : 0U);
    size_t count = SD_MIN(ends[shard] - at, most);
    *first = place->slice * SD_SLICE + at;
    *place = at + count < ends[shard] ? (cursor){place->slice, at + count}
                                      : (cursor){place->slice + 1, 0};
    return count;
}

static size_t exchange_batch(const sharded_job *job, size_t shard, cursor *place) {
    const sd_cpu_state *engine = job->engine;
    uint64_t hashes[SD_STEP_BATCH];
    uint32_t times[SD_STEP_BATCH];
    cursor again = *place;
    size_t count = 0;
    size_t first = 0;
    while (count < SD_STEP_BATCH && place->slice < job->slice_count) {
        size_t length = next_stretch(job, shard, place, SD_STEP_BATCH - count, &first);
        memcpy(hashes + count, job->hashes + first, length * sizeof *hashes);
        memcpy(times + count, job->times + first, length * sizeof *times);
        count += length;
    }
    size_t added = engine->steps->exchange(&engine->table, hashes, count, times, hashes);
    for (size_t done = 0, length = 0; done < count; done += length) {
        length = next_stretch(job, shard, &again, count - done, &first);
        memcpy(job->times + first, times + done, length * sizeof *times);
    }
    return added;
}

static void exchange_shard(void *context, size_t task, size_t worker) {
    (void)worker;
    sharded_job *job = context;
    size_t shard = 2 * task + job->parity;
    cursor place = job->cursors[shard];
    size_t added = 0;
    while (place.slice < job->slice_count && added <= job->allowance)
        added += exchange_batch(job, shard, &place);
    job->cursors[shard] = place;
    atomic_fetch_add(&job->added, added);
    if (place.slice < job->slice_count)
        atomic_store(&job->unfinished, true);
}

/* The table is not sized for the worst case, in which every key is new. A shard stops when it has
 * used its share of the room, and goes on when the table has grown. */
static stackdist_status exchange_all(sharded_job *job, stackdist_error *error) {
    sd_cpu_state *engine = job->engine;
    sd_key_table *table = &engine->table;
    /* A shard may pass its allowance by one batch. */
    size_t slack = (size_t)SD_STEP_BATCH << job->shard_bits;
    for (bool unfinished = true; unfinished;) {
        SD_TRY(sd_key_table_reserve(table, slack + table->key_count / 64, error));
        job->allowance = (table->key_capacity - table->key_count - slack) >> job->shard_bits;
        for (job->parity = 0; job->parity < 2; job->parity++)
            sd_pool_run(engine->base.pool, exchange_shard, job, (size_t)1 << (job->shard_bits - 1));
        table->key_count += atomic_exchange(&job->added, 0);
        unfinished = atomic_exchange(&job->unfinished, false);
        SD_TRY(sd_check_key_count(table->key_count, error));
    }
    return STACKDIST_OK;
}

static sd_reuse *reuses_of(const sharded_job *job, size_t slice) {
    return (sd_reuse *)(job->hashes + slice * SD_SLICE);
}

static void sort_slice_by_block(void *context, size_t slice, size_t worker) {
    const sharded_job *job = context;
    size_t at = slice * SD_SLICE;
    sd_reuse *reuses = reuses_of(job, slice);
    uint16_t *ends = ends_of(job, slice);
    job->engine->steps->sort_by_block(job->times + at, job->origins + at, length_of(job, slice),
                                      job->engine->window.now + (uint32_t)at, job->block_count + 1,
                                      scratch_of(job, worker), reuses, ends);
    for (size_t i = 0; job->distances && i < ends[0]; i++)
        job->distances[slice * SD_SLICE + reuses[i].origin] = STACKDIST_INFINITE;
}

/* Distances found and not yet tallied. */
typedef struct found {
    size_t count;
    uint32_t distances[2 * SD_STEP_BATCH];
} found;

static void rank_block(const sharded_job *job, size_t block, size_t worker, found *pending) {
    sd_cpu_state *engine = job->engine;
    uint32_t later = engine->window.settled[block];
    for (size_t slice = 0; slice < job->slice_count; slice++) {
        const uint16_t *ends = ends_of(job, slice);
        size_t soon = SD_MIN(slice + 4, job->slice_count - 1);
        const uint16_t *soon_ends = ends_of(job, soon);
        prefetch_bytes(reuses_of(job, soon) + soon_ends[block],
                       sizeof(sd_reuse) *
                           SD_MIN((size_t)(soon_ends[block + 1] - soon_ends[block]), 128));
        for (size_t at = ends[block], count = 0; at < ends[block + 1]; at += count) {
            const sd_reuse *reuses = reuses_of(job, slice) + at;
            uint32_t *distances = pending->distances + pending->count;
            count = SD_MIN(ends[block + 1] - at, SD_STEP_BATCH);
            engine->steps->rank_in_block(&engine->window, block, reuses, count, later, distances);
            for (size_t i = 0; job->distances && i < count; i++)
                job->distances[slice * SD_SLICE + reuses[i].origin] =
                    distances[i] <= engine->base.max_size ? distances[i] : STACKDIST_INFINITE;
            pending->count += count;
            if (pending->count >= SD_STEP_BATCH) {
                sd_tally_add(&engine->tally, worker, pending->distances, pending->count);
                pending->count = 0;
            }
        }
        later += (uint32_t)(length_of(job, slice) - ends[block + 1]);
    }
    engine->window.settled[block] = later;
}

/* The newest blocks have the most reuses, so they go first. */
static void rank_blocks(void *context, size_t task, size_t worker) {
    const sharded_job *job = context;
    found pending;
    pending.count = 0;
    size_t end = job->block_count - task * job->blocks_per_task;
    for (size_t block = end - SD_MIN(end, job->blocks_per_task); block < end; block++)
        rank_block(job, block, worker, &pending);
    sd_tally_add(&job->engine->tally, worker, pending.distances, pending.count);
}

static stackdist_status prepare(sharded_job *job, stackdist_error *error) {
    sd_cpu_state *engine = job->engine;
    size_t threads = sd_pool_size(engine->base.pool);
    SD_TRY(sd_key_table_reserve(&engine->table, SD_SLICE, error));
    size_t buckets = engine->table.bucket_count;
    size_t shards = SD_MIN(SD_MAX(buckets / SHARD_BUCKETS, TASKS_PER_THREAD * threads),
                           buckets / SD_OVERFLOW_BUCKETS);
    job->shard_bits = SD_MIN(sd_log2_up(shards), SD_MAX_SHARD_BITS);
    job->slice_count = sd_divide_up(job->count, SD_SLICE);
    job->block_count = ((engine->window.now + job->count - 1) >> SD_BLOCK_SHIFT) + 1;
    job->blocks_per_task = sd_divide_up(job->block_count, 4 * TASKS_PER_THREAD * threads);
    /* An odd number of cache lines, so that one group's ends do not share a cache set. */
    job->ends_stride =
        sd_round_up(SD_MAX(job->block_count + 1, (size_t)1 << job->shard_bits), 64) + 32;
    job->scratch_stride = sd_round_up(sd_sort_scratch_bytes(job->block_count + 1), 64);

    size_t length = job->slice_count * SD_SLICE + SD_STEP_BATCH;
    SD_TRY(sd_pages_populate(&engine->sharded.arrays,
                             length * (sizeof(uint64_t) + sizeof(uint32_t) + sizeof(uint16_t)),
                             engine->base.pool, error));
    SD_TRY(sd_pages_reserve(&engine->sharded.ends,
                            job->slice_count * job->ends_stride * sizeof(uint16_t), error));
    SD_TRY(sd_pages_populate(&engine->sharded.scratch, threads * job->scratch_stride,
                             engine->base.pool, error));
    job->hashes = engine->sharded.arrays.data;
    job->times = (uint32_t *)(job->hashes + length);
    job->origins = (uint16_t *)(job->times + length);
    job->ends = engine->sharded.ends.data;
    return STACKDIST_OK;
}

stackdist_status sd_push_sharded(sd_cpu_state *engine, sd_references references,
                                 stackdist_error *error) {
    size_t count = references.count;
    sharded_job job = {.engine = engine,
                       .keys = references.keys,
                       .order = references.order,
                       .count = count,
                       .distances = references.distances};
    size_t known = engine->table.key_count;
    SD_TRY(prepare(&job, error));
    sd_pool_run(engine->base.pool, sort_slice_by_shard, &job, job.slice_count);
    SD_TRY(exchange_all(&job, error));
    sd_pool_run(engine->base.pool, sort_slice_by_block, &job, job.slice_count);

    size_t deepest = SD_MIN(engine->table.key_count, engine->base.max_size);
    SD_TRY(sd_tally_open(&engine->tally, count, deepest, sd_pool_size(engine->base.pool), error));
    sd_histogram_bins(&engine->base.histogram)[0] += (uint32_t)(engine->table.key_count - known);
    sd_window_settle(&engine->window);
    sd_pool_run(engine->base.pool, rank_blocks, &job,
                sd_divide_up(job.block_count, job.blocks_per_task));
    engine->window.now += (uint32_t)count;
    return STACKDIST_OK;
}

void sd_sharded_release(sd_sharded *sharded) {
    sd_pages_release(&sharded->arrays);
    sd_pages_release(&sharded->ends);
    sd_pages_release(&sharded->scratch);
}
