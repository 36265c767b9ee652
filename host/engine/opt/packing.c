/* Splits the intervals (split.h) until each part has one size, in O(intervals * log sizes). */
#include "engine/opt/packing.h"

#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "base/pages.h"
#include "base/util.h"
#include "engine/opt/split.h"

enum { LOOK_AHEAD = 32, TASKS_PER_THREAD = 8, LEAST_SHARED = 1 << 12 };

/* At each moment, one interval may end and then one start. Between the two, the reference itself
 * holds a place. */
static stackdist_status list_endpoints(const sd_interval *intervals, size_t count,
                                       sd_endpoint *endpoints, sd_pages *scratch,
                                       stackdist_error *error) {
    uint32_t last = intervals[count - 1].end;
    SD_TRY(sd_pages_reserve(scratch, ((size_t)last + 1) * sizeof(uint32_t), error));
    uint32_t *starting = scratch->data;
    for (size_t i = 0; i < count; i++) {
        __builtin_prefetch(&starting[intervals[SD_MIN(i + LOOK_AHEAD, count - 1)].first], 1);
        starting[intervals[i].first] = 2 * (uint32_t)i + 1;
    }

    uint32_t load = 0;
    for (uint32_t time = 1, ended = 0; time <= last; time++) {
        uint32_t ends = intervals[ended].end == time;
        *endpoints = (sd_endpoint){2 * ended, load};
        endpoints += ends;
        ended += ends;
        *endpoints = (sd_endpoint){starting[time], 1};
        endpoints += starting[time] % 2;
        load = 1 - starting[time] % 2;
    }
    return STACKDIST_OK;
}

static bool is_open(const sd_problem *problem) {
    return problem->count > problem->uncounted && problem->low < problem->high;
}

static void solve(const sd_problem *whole, void *scratch, uint32_t *bins) {
    if (is_open(whole)) {
        sd_problem halves[2];
        sd_split_problem(whole, scratch, halves);
        solve(&halves[0], scratch, bins);
        solve(&halves[1], scratch, bins);
    } else if (whole->count > 0) {
        bins[whole->low] += (uint32_t)(whole->count - whole->uncounted);
    }
}

/* Threads split the large problems until all are small, and then solve those. Problems have
 * different bins. */
typedef struct generation {
    sd_problem *problems; /* those with the most work first */
    size_t count;
    size_t capacity;
    size_t largest_small;
    sd_pages scratch;
    uint32_t *bins;
} generation;

static void split_large(void *context, size_t task, size_t worker) {
    (void)worker;
    generation *job = context;
    char *scratch = job->scratch.data;
    for (size_t i = 0; i < task; i++)
        scratch += sd_split_scratch_bytes(job->problems[i].count);
    sd_split_problem(&job->problems[task], scratch, &job->problems[job->count + 2 * task]);
}

static void solve_small(void *context, size_t task, size_t worker) {
    const generation *job = context;
    solve(&job->problems[task],
          (char *)job->scratch.data + worker * sd_split_scratch_bytes(job->largest_small),
          job->bins);
}

static uint64_t work_of(const sd_problem *problem) {
    return is_open(problem) ? problem->count : 0;
}

static int most_work_first(const void *a, const void *b) {
    return sd_compare_numbers(&(uint64_t){work_of(b)}, &(uint64_t){work_of(a)});
}

static stackdist_status share_out(generation *job, sd_problem whole, sd_pool *pool,
                                  stackdist_error *error) {
    SD_TRY(SD_RESERVE(job->problems, job->capacity, 1, error));
    job->problems[job->count++] = whole;
    while (work_of(job->problems) > job->largest_small) {
        size_t large = 0;
        size_t bytes = 0;
        for (; large < job->count && work_of(&job->problems[large]) > job->largest_small; large++)
            bytes += sd_split_scratch_bytes(job->problems[large].count);
        SD_TRY(sd_pages_reserve(&job->scratch, bytes, error));
        SD_TRY(SD_RESERVE(job->problems, job->capacity, job->count + 2 * large, error));
        sd_pool_run(pool, split_large, job, large);
        job->count += large;
        memmove(job->problems, job->problems + large, job->count * sizeof *job->problems);
        qsort(job->problems, job->count, sizeof *job->problems, most_work_first);
    }
    SD_TRY(sd_pages_reserve(
        &job->scratch, sd_pool_size(pool) * sd_split_scratch_bytes(job->largest_small), error));
    sd_pool_run(pool, solve_small, job, job->count);
    return STACKDIST_OK;
}

stackdist_status sd_count_packing_sizes(const sd_interval *intervals, size_t count,
                                        size_t uncounted, uint32_t deepest, uint32_t *bins,
                                        sd_pool *pool, stackdist_error *error) {
    if (count == uncounted)
        return STACKDIST_OK;
    generation job = {.largest_small =
                          SD_MAX(count / (TASKS_PER_THREAD * sd_pool_size(pool)), LEAST_SHARED)};
    job.bins = bins;
    sd_pages endpoints = {0};
    SD_TRY(sd_pages_reserve(&endpoints, (2 * count + 1) * sizeof(sd_endpoint), error));
    stackdist_status status = list_endpoints(intervals, count, endpoints.data, &job.scratch, error);
    if (status == STACKDIST_OK)
        status = share_out(&job, (sd_problem){endpoints.data, count, uncounted, 2, deepest}, pool,
                           error);
    free(job.problems);
    sd_pages_release(&job.scratch);
    sd_pages_release(&endpoints);
    return status;
}
