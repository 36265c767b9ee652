/* One stack for each set, as deep as the most ways, answers for every smaller number of ways too.
 * References go in chunks: while one has its keys numbered and its fully associative distances
 * found, each set count takes the one before. */
#include "stackdist/sets.h"

#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "base/need.h"
#include "base/respell.h"
#include "base/util.h"
#include "sets/stacks.h"
#include "vector/key_index.h"

typedef struct cell {
    uint64_t hits;
    uint64_t common_hits; /* that the fully associative cache has too */
} cell;

enum { FIND_DISTANCES, NUMBER_KEYS, FIRST_TASKS };

typedef struct chunk {
    size_t count;
    uint64_t *blocks;
    uint32_t *numbers;
    uint32_t *distances;
} chunk;

struct stackdist_sets {
    bool flags_in_messages;
    sd_stacks *stacks;
    stackdist_profiler *whole;
    stackdist_curve *snapshot; /* of `whole`; NULL after a push */
    sd_key_index index;
    sd_pool *pool;
    uint64_t *set_counts;
    uint64_t *ways;
    size_t way_count;
    cell *cells;
    uint64_t warmup_left;
    stackdist_error failure;

    stackdist_error first_failures[FIRST_TASKS];

    chunk chunks[2]; /* the one that is filling, and the one before */
    uint64_t *keys;
    uint64_t *full_distances;
    uint32_t *depths; /* a chunk for each worker */
};

static const sd_stacks_kind *const kinds[] = {&sd_cpu_stacks, &sd_cpu_stacks, &sd_reference_stacks,
                                              &sd_level_stacks};

static const char *engine_name(size_t index) {
    return index == 0 ? "auto" : index < SD_COUNT_OF(kinds) ? kinds[index]->name : NULL;
}

static stackdist_status take_grid(stackdist_sets *sets, const stackdist_sets_options *options,
                                  size_t *most_ways, stackdist_error *error) {
    if (options->set_count_count == 0 || options->way_count == 0)
        return SD_FAIL(error, STACKDIST_ERROR_USAGE, "a grid needs set counts and ways");
    SD_TRY(SD_ALLOCATE(sets->set_counts, options->set_count_count, error));
    SD_TRY(SD_ALLOCATE(sets->ways, options->way_count, error));
    sets->way_count = options->way_count;
    for (size_t i = 0; i < options->way_count; i++) {
        sets->ways[i] = options->ways[i];
        *most_ways = SD_MAX(*most_ways, options->ways[i]);
        if (options->ways[i] == 0 || options->ways[i] > STACKDIST_MAX_WAYS)
            return SD_FAIL(error, STACKDIST_ERROR_USAGE,
                           "a set has 1 to %d ways; for one set of any size, use curve",
                           STACKDIST_MAX_WAYS);
    }
    size_t most_sets = STACKDIST_MAX_SET_ENTRIES / sd_round_up(SD_MAX(*most_ways, 1), SD_SET_LANES);
    for (size_t i = 0; i < options->set_count_count; i++) {
        sets->set_counts[i] = options->set_counts[i];
        if (options->set_counts[i] == 0 || options->set_counts[i] > most_sets)
            return SD_FAIL(error, STACKDIST_ERROR_USAGE, "a %zu-way cache has 1 to %zu sets",
                           *most_ways, most_sets);
    }
    return SD_ALLOCATE(sets->cells, options->set_count_count * options->way_count, error);
}

static stackdist_status start(stackdist_sets *sets, const stackdist_sets_options *options,
                              stackdist_error *error) {
    stackdist_profiler_options engine;
    size_t choice = 0;
    size_t most_ways = 0;
    SD_TRY(sd_read_options(&engine, sizeof engine, options->engine, error));
    sets->flags_in_messages = engine.flags_in_messages;
    if (engine.engine)
        SD_TRY(sd_find_name("engine for sets", engine.engine, engine_name, &choice, error));
    const sd_stacks_kind *kind = kinds[choice];
    SD_TRY(take_grid(sets, options, &most_ways, error));
    SD_TRY(sd_key_index_init(&sets->index, engine.isa, error));
    SD_TRY(sd_pool_acquire(engine.pool, kind->threaded ? engine.threads : 1, &sets->pool, error));
    sets->warmup_left = engine.warmup;
    SD_TRY(SD_ALLOCATE(sets->keys, kind->chunk, error));

    SD_TRY(SD_ALLOCATE(sets->full_distances, kind->chunk, error));
    for (size_t i = 0; i < SD_COUNT_OF(sets->chunks); i++) {
        SD_TRY(SD_ALLOCATE(sets->chunks[i].blocks, kind->chunk, error));
        SD_TRY(SD_ALLOCATE(sets->chunks[i].numbers, kind->chunk, error));
        SD_TRY(SD_ALLOCATE(sets->chunks[i].distances, kind->chunk, error));
    }
    SD_TRY(SD_ALLOCATE(sets->depths, kind->chunk * sd_pool_size(sets->pool), error));
    stackdist_profiler_options whole = {.struct_size = sizeof whole,
                                        .engine =
                                            kind == &sd_reference_stacks ? "reference" : "cpu",
                                        .isa = engine.isa,
                                        .threads = 1,
                                        .warmup = engine.warmup,
                                        .flags_in_messages = true};
    SD_TRY(stackdist_profiler_create(&whole, &sets->whole, error));

    sets->stacks = sd_allocate(1, kind->state_size, error);
    if (!sets->stacks)
        return STACKDIST_ERROR_MEMORY;
    *sets->stacks = (sd_stacks){.kind = kind,
                                .hardware = stackdist_profiler_hardware(sets->whole),
                                .steps = sets->index.steps,
                                .set_counts = sets->set_counts,
                                .cache_count = options->set_count_count,
                                .ways = most_ways};
    return kind->start(sets->stacks, &engine, error);
}

stackdist_status stackdist_sets_create(const stackdist_sets_options *given, stackdist_sets **sets,
                                       stackdist_error *error) {
    SD_NEED(sets, error);
    *sets = NULL;
    stackdist_sets_options options;
    SD_TRY(sd_read_options(&options, sizeof options, given, error));
    SD_NEED_ARRAY(options.set_counts, options.set_count_count, error);
    SD_NEED_ARRAY(options.ways, options.way_count, error);
    SD_TRY(SD_ALLOCATE(*sets, 1, error));
    stackdist_status status = start(*sets, &options, error);
    if (status != STACKDIST_OK) {
        sd_respell_failure(status, (*sets)->flags_in_messages, error);
        stackdist_sets_destroy(*sets);
        *sets = NULL;
    }
    return status;
}

static void simulate_cache(stackdist_sets *sets, size_t cache, size_t worker) {
    sd_stacks *stacks = sets->stacks;
    const chunk *ready = &sets->chunks[1];
    uint32_t *depths = sets->depths + worker * stacks->kind->chunk;
    sd_set_references references = {ready->numbers, ready->blocks, ready->count};
    if (stacks->kind->rank(stacks, cache, &references, depths, &sets->failure) != STACKDIST_OK)
        return;
    for (size_t done = SD_MIN(sets->warmup_left, ready->count); done < ready->count;
         done += SD_STEP_BATCH) {
        for (size_t i = 0; i < sets->way_count; i++) {
            cell *own = &sets->cells[cache * sets->way_count + i];
            stacks->steps->count_set_hits(
                depths + done, ready->distances + done, SD_MIN(ready->count - done, SD_STEP_BATCH),
                (uint32_t)sets->ways[i], (uint32_t)(sets->ways[i] * sets->set_counts[cache]),
                &own->hits, &own->common_hits);
        }
    }
}

static void run_task(void *context, size_t task, size_t worker) {
    stackdist_sets *sets = context;
    const chunk *filled = &sets->chunks[0];
    if (task == FIND_DISTANCES) {
        stackdist_profiler_push(sets->whole, sets->keys, filled->count, sets->full_distances,
                                &sets->first_failures[task]);
        /* An infinite distance becomes the largest that there is. */
        for (size_t i = 0; i < filled->count; i++)
            filled->distances[i] = (uint32_t)sets->full_distances[i];
    } else if (task == NUMBER_KEYS) {
        sd_key_index_number(&sets->index, sets->keys, filled->count, filled->numbers,
                            &sets->first_failures[task]);
    } else {
        simulate_cache(sets, task - FIRST_TASKS, worker);
    }
}

static void advance(stackdist_sets *sets) {
    chunk finished = sets->chunks[1];
    sd_pool_run(sets->pool, run_task, sets,
                FIRST_TASKS + (finished.count > 0 ? sets->stacks->cache_count : 0));
    sets->warmup_left -= SD_MIN(sets->warmup_left, finished.count);
    finished.count = 0;
    sets->chunks[1] = sets->chunks[0];
    sets->chunks[0] = finished;
    for (size_t i = 0; i < FIRST_TASKS; i++)
        if (sets->first_failures[i].status != STACKDIST_OK)
            sets->failure = sets->first_failures[i];
}

static stackdist_status drain(stackdist_sets *sets, stackdist_error *error) {
    while (sets->failure.status == STACKDIST_OK &&
           sets->chunks[0].count + sets->chunks[1].count > 0)
        advance(sets);
    return sd_pass_error(&sets->failure, error);
}

stackdist_status stackdist_sets_push(stackdist_sets *sets, const stackdist_batch *batch,
                                     stackdist_error *error) {
    SD_NEED(sets, error);
    SD_NEED_BATCH(error);
    stackdist_curve_destroy(sets->snapshot);
    sets->snapshot = NULL;
    const uint64_t *blocks = batch->numbers ? batch->numbers : batch->keys;
    size_t capacity = sets->stacks->kind->chunk;
    chunk *filling = &sets->chunks[0];
    for (size_t done = 0, count = 0; done < batch->count && sets->failure.status == STACKDIST_OK;
         done += count) {
        count = SD_MIN(batch->count - done, capacity - filling->count);
        memcpy(sets->keys + filling->count, batch->keys + done, count * sizeof *sets->keys);
        memcpy(filling->blocks + filling->count, blocks + done, count * sizeof *blocks);
        filling->count += count;
        if (filling->count == capacity)
            advance(sets);
    }
    return sd_respell_failure(sd_pass_error(&sets->failure, error), sets->flags_in_messages, error);
}

stackdist_status stackdist_sets_curve(stackdist_sets *sets, stackdist_curve **curve,
                                      stackdist_error *error) {
    SD_NEED(curve, error);
    *curve = NULL;
    SD_NEED(sets, error);
    SD_TRY(sd_respell_failure(drain(sets, error), sets->flags_in_messages, error));
    return sd_respell_failure(stackdist_profiler_curve(sets->whole, curve, error),
                              sets->flags_in_messages, error);
}

stackdist_status stackdist_sets_result(stackdist_sets *sets, size_t set_index, size_t way_index,
                                       stackdist_set_counts *counts, stackdist_error *error) {
    SD_NEED(sets, error);
    SD_NEED(counts, error);
    if (set_index >= sets->stacks->cache_count || way_index >= sets->way_count)
        return SD_FAIL(error, STACKDIST_ERROR_USAGE, "that cache is not in the grid");

    if (!sets->snapshot)
        SD_TRY(stackdist_sets_curve(sets, &sets->snapshot, error));
    const stackdist_curve *whole = sets->snapshot;
    cell own = sets->cells[set_index * sets->way_count + way_index];
    uint64_t reuses = stackdist_curve_hits(whole, stackdist_curve_extent(whole));
    uint64_t conflicts =
        stackdist_curve_hits(whole, sets->set_counts[set_index] * sets->ways[way_index]) -
        own.common_hits;
    *counts = (stackdist_set_counts){.hits = own.hits,
                                     .cold_misses = stackdist_curve_references(whole) - reuses,
                                     .capacity_misses = reuses - own.hits - conflicts,
                                     .conflict_misses = conflicts};
    return STACKDIST_OK;
}

const char *stackdist_sets_engine(const stackdist_sets *sets) {
    return sets ? sets->stacks->kind->name : "";
}

const char *stackdist_sets_hardware(const stackdist_sets *sets) {
    return sets ? sets->stacks->hardware : "";
}

void stackdist_sets_destroy(stackdist_sets *sets) {
    if (!sets)
        return;
    if (sets->stacks)
        sets->stacks->kind->stop(sets->stacks);
    stackdist_profiler_destroy(sets->whole);
    stackdist_curve_destroy(sets->snapshot);
    sd_key_index_release(&sets->index);
    stackdist_pool_destroy(sets->pool);
    void *arrays[] = {sets->stacks, sets->set_counts,     sets->ways,  sets->cells,
                      sets->keys,   sets->full_distances, sets->depths};
    for (size_t i = 0; i < SD_COUNT_OF(sets->chunks); i++) {
        free(sets->chunks[i].blocks);
        free(sets->chunks[i].numbers);
        free(sets->chunks[i].distances);
    }
    for (size_t i = 0; i < SD_COUNT_OF(arrays); i++)
        free(arrays[i]);
    free(sets);
}
