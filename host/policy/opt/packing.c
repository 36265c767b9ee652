/* Simulations of the whole trace (simulation.h), one to a thread, divide the sizes into ranges,
 * until each range is solved (range.h) or has a small share of the reuses. Each thread then takes
 * one range at a time, lists its intervals, and bisects it (split.h). So only the ranges in
 * progress take memory for each interval. */
#include "policy/opt/packing.h"

#include <stdlib.h>

#include "base/memory.h"
#include "policy/opt/simulation.h"

/* More shares mean less memory and better balance, but each costs two passes over the trace. Four
 * or more keep a range within the limit of split.h. */
enum { SHARES_PER_THREAD = 2, MIN_SHARES = 6, MAX_SHARES = 24, SMALL_RANGE = 1 << 8 };

/* A simulated size, and the range from the boundary before up to it. */
typedef struct boundary {
    sd_simulation simulation;
    const sd_hit_word *larger; /* the hits of some larger size, or NULL */
    sd_size_range range;
} boundary;

typedef struct range_task {
    uint64_t count; /* first, for sd_compare_numbers */
    const boundary *upper;
} range_task;

typedef struct size_search {
    const sd_reuses *trace;
    uint32_t *bins;
    sd_pool *pool;
    boundary *boundaries; /* the simulated ones in order of size, from size 1; then the new ones */
    size_t simulated;
    size_t count;
    size_t capacity;
    range_task *tasks; /* the smallest first */
    size_t task_count;
    sd_pages scratch; /* a part for each task or for each thread, whichever are fewer */
    size_t scratch_each;
    bool scratch_by_task;
} size_search;

static stackdist_status run_tasks(size_search *search, sd_task *task, size_t count,
                                  size_t scratch_bytes, stackdist_error *error) {
    size_t parts = SD_MIN(count, sd_pool_size(search->pool));
    search->scratch_by_task = parts == count;
    search->scratch_each = sd_round_up(scratch_bytes, 64);
    SD_TRY(sd_pages_reserve(&search->scratch, parts * search->scratch_each, error));
    sd_pool_run(search->pool, task, search, count);
    return STACKDIST_OK;
}

static void *scratch_of(const size_search *search, size_t task, size_t worker) {
    return (char *)search->scratch.data +
           (search->scratch_by_task ? task : worker) * search->scratch_each;
}

static stackdist_status add_boundary(size_search *search, uint32_t size, const sd_hit_word *larger,
                                     stackdist_error *error) {
    SD_TRY(SD_RESERVE(search->boundaries, search->capacity, search->count + 1, error));
    boundary *added = &search->boundaries[search->count++];
    *added = (boundary){.simulation.size = size, .larger = larger};
    return sd_pages_reserve(&added->simulation.hits,
                            sd_hit_word_count(search->trace) * sizeof(sd_hit_word), error);
}

/* Adds up to `count` boundaries, which should divide the range's reuses evenly. */
static stackdist_status divide_range(size_search *search, sd_size_range range, size_t count,
                                     const sd_hit_word *larger, stackdist_error *error) {
    for (size_t i = 1, latest = 0; i <= count; i++) {
        uint32_t size = sd_range_quantile(&range, (double)i / (double)(count + 1));
        if (size != latest)
            SD_TRY(add_boundary(search, size, larger, error));
        latest = size;
    }
    return STACKDIST_OK;
}

/* Larger sizes have more hits and take longer, so they go first. */
static void simulate_boundary(void *context, size_t task, size_t worker) {
    const size_search *search = context;
    boundary *added = &search->boundaries[search->count - 1 - task];
    sd_simulate_min(search->trace, added->larger, scratch_of(search, task, worker),
                    &added->simulation);
}

static int smaller_size_first(const void *a, const void *b) {
    return sd_compare_numbers(&(uint64_t){((const boundary *)a)->simulation.size},
                              &(uint64_t){((const boundary *)b)->simulation.size});
}

/* Sizes beyond the greatest distance have all been lowered to it, and one of them is enough. */
static void sort_into_ranges(size_search *search) {
    boundary *all = search->boundaries;
    qsort(all, search->count, sizeof *all, smaller_size_first);
    while (all[search->count - 1].simulation.size == all[search->count - 2].simulation.size)
        sd_pages_release(&all[--search->count].simulation.hits);
    search->simulated = search->count;
    for (size_t i = 1; i < search->count; i++) {
        const sd_simulation *lower = &all[i - 1].simulation;
        all[i].range = (sd_size_range){.low = lower->size + 1,
                                       .high = all[i].simulation.size,
                                       .count = all[i].simulation.hit_count - lower->hit_count,
                                       .below = lower->hit_count,
                                       .min_bin = 1,
                                       .max_bin = UINT32_MAX};
        if (i > 1)
            sd_range_bound_neighbours(&all[i - 1].range, &all[i].range);
    }
}

static stackdist_status find_ranges(size_search *search, stackdist_error *error) {
    const sd_reuses *trace = search->trace;
    size_t threads = SD_MIN(sd_pool_size(search->pool), MAX_SHARES);
    size_t shares = SD_MIN(SD_MAX(SHARES_PER_THREAD * threads, MIN_SHARES), MAX_SHARES);
    size_t share = SD_MAX((trace->length - trace->key_count) / shares, SMALL_RANGE);
    SD_TRY(add_boundary(search, 1, NULL, error));
    search->simulated = 1;
    if (trace->key_count > 2)
        SD_TRY(divide_range(search, (sd_size_range){.low = 2, .high = trace->key_count},
                            SD_MIN(threads - 1, 3U), NULL, error));
    SD_TRY(add_boundary(search, trace->key_count, NULL, error));
    while (search->count > search->simulated) {
        SD_TRY(run_tasks(search, simulate_boundary, search->count - search->simulated,
                         sd_simulation_scratch_bytes(trace), error));
        sort_into_ranges(search);
        for (size_t i = 1; i < search->simulated; i++) {
            boundary upper = search->boundaries[i];
            if (!sd_range_is_solved(&upper.range))
                SD_TRY(divide_range(search, upper.range, SD_MIN(upper.range.count / share, threads),
                                    upper.simulation.hits.data, error));
        }
    }
    return STACKDIST_OK;
}

static size_t endpoint_bytes(size_t count) {
    return (2 * count + 1) * sizeof(sd_endpoint);
}

/* Ranges have different bins. */
static void solve_range(void *context, size_t task, size_t worker) {
    const size_search *search = context;
    const boundary *upper = search->tasks[search->task_count - 1 - task].upper;
    sd_endpoint *endpoints = scratch_of(search, task, worker);
    void *scratch = (char *)endpoints + endpoint_bytes(upper->range.count);
    sd_list_endpoints(search->trace, upper[-1].simulation.hits.data, upper->simulation.hits.data,
                      scratch, endpoints);
    sd_bisect_range(&upper->range, endpoints, scratch, search->bins);
}

static stackdist_status solve_ranges(size_search *search, stackdist_error *error) {
    SD_TRY(SD_ALLOCATE(search->tasks, search->count, error));
    for (size_t i = 1; i < search->count; i++) {
        const boundary *upper = &search->boundaries[i];
        if (sd_range_is_solved(&upper->range))
            sd_range_fill(&upper->range, search->bins);
        else
            search->tasks[search->task_count++] = (range_task){upper->range.count, upper};
    }
    if (search->task_count == 0)
        return STACKDIST_OK;
    qsort(search->tasks, search->task_count, sizeof *search->tasks, sd_compare_numbers);
    size_t largest = search->tasks[search->task_count - 1].count;
    size_t working =
        SD_MAX(sd_bisect_scratch_bytes(largest), sd_list_scratch_bytes(search->trace, largest));
    return run_tasks(search, solve_range, search->task_count, endpoint_bytes(largest) + working,
                     error);
}

stackdist_status sd_count_packing_sizes(const sd_reuses *trace, uint32_t *bins, sd_pool *pool,
                                        stackdist_error *error) {
    size_search search = {.trace = trace, .pool = pool};
    search.bins = bins;
    stackdist_status status = find_ranges(&search, error);
    if (status == STACKDIST_OK)
        status = solve_ranges(&search, error);
    for (size_t i = 0; i < search.count; i++)
        sd_pages_release(&search.boundaries[i].simulation.hits);
    free(search.boundaries);
    free(search.tasks);
    sd_pages_release(&search.scratch);
    return status;
}
