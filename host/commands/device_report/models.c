#include "commands/device_report/models.h"

#include <string.h>

#include "base/clock.h"
#include "base/hash.h"
#include "base/util.h"
#include "stackdist/numa.h"
#include "stackdist/sets.h"

enum { PAGE_SIZE = 4096, RANGE_BITS = 16, PROCESSORS = 8, WRITE_EVERY = 4, GRID = 3 };

/* Starts zeroed, and has no padding. */
typedef struct answer {
    stackdist_set_counts sets[GRID][GRID];
    stackdist_numa_cost numa;
} answer;

/* `*seconds` leaves out the start-up, as for a curve. */
typedef stackdist_status solver(const stackdist_profiler_options *engine, stackdist_batch batch,
                                answer *found, double *seconds, stackdist_error *error);

static stackdist_status solve_sets(const stackdist_profiler_options *engine, stackdist_batch batch,
                                   answer *found, double *seconds, stackdist_error *error) {
    static const uint64_t set_counts[GRID] = {1, 61, 1024};
    static const uint64_t ways[GRID] = {1, 3, 16};
    stackdist_sets_options options = {.struct_size = sizeof options,
                                      .set_counts = set_counts,
                                      .set_count_count = GRID,
                                      .ways = ways,
                                      .way_count = GRID,
                                      .engine = engine};
    stackdist_sets *sets = NULL;
    SD_TRY(stackdist_sets_create(&options, &sets, error));
    double start = sd_seconds_now();
    stackdist_status status = stackdist_sets_push(sets, &batch, error);
    for (size_t s = 0; s < GRID; s++)
        for (size_t w = 0; w < GRID && status == STACKDIST_OK; w++)
            status = stackdist_sets_result(sets, s, w, &found->sets[s][w], error);
    *seconds = sd_seconds_now() - start;
    stackdist_sets_destroy(sets);
    return status;
}

static stackdist_status solve_numa(const stackdist_profiler_options *engine, stackdist_batch batch,
                                   answer *found, double *seconds, stackdist_error *error) {
    stackdist_numa_options options = STACKDIST_NUMA_OPTIONS_INIT;
    options.engine = engine;
    stackdist_numa *numa = NULL;
    /* This machine has global memory, so every kind of placement is in play. */
    SD_TRY(stackdist_machine_preset("ace", PAGE_SIZE, &options.machine, error));
    SD_TRY(stackdist_numa_create(&options, &numa, error));
    double start = sd_seconds_now();
    stackdist_status status = stackdist_numa_push(numa, &batch, error);
    if (status == STACKDIST_OK)
        status = stackdist_numa_result(numa, "optimal", &found->numa, error);
    *seconds = sd_seconds_now() - start;
    stackdist_numa_destroy(numa);
    return status;
}

typedef struct model {
    const char *name;
    const char *device_engine;
    solver *solve;
} model;

static const model models[] = {{"sets", "level", solve_sets}, {"numa", "opencl", solve_numa}};

/* The keys are addresses for `numa`, and the numbers are blocks for `sets`. Their range varies, so
 * that some are hot; and a page is mostly used by one processor, so that moving it can pay. */
static stackdist_status make_batch(sd_arena *arena, size_t count, stackdist_batch *batch,
                                   stackdist_error *error) {
    uint64_t *keys = NULL;
    uint64_t *numbers = NULL;
    uint8_t *operations = NULL;
    uint32_t *processors = NULL;
    SD_TRY(SD_KEEP(arena, keys, count, error));
    SD_TRY(SD_KEEP(arena, numbers, count, error));
    SD_TRY(SD_KEEP(arena, operations, count, error));
    SD_TRY(SD_KEEP(arena, processors, count, error));
    uint64_t state = 0;
    for (size_t i = 0; i < count; i++) {
        uint64_t bits = RANGE_BITS - sd_random(&state) % (RANGE_BITS / 2);
        numbers[i] = sd_random(&state) >> (64 - bits);
        keys[i] = numbers[i] * PAGE_SIZE;
        operations[i] = sd_random(&state) % WRITE_EVERY ? STACKDIST_READ : STACKDIST_WRITE;
        bool by_owner = sd_random(&state) % PROCESSORS != 0;
        processors[i] = (uint32_t)((by_owner ? numbers[i] : sd_random(&state)) % PROCESSORS);
    }
    *batch = (stackdist_batch){.count = count,
                               .keys = keys,
                               .operations = operations,
                               .processors = processors,
                               .numbers = numbers};
    return STACKDIST_OK;
}

typedef struct workload {
    const model *of;
    stackdist_batch batch;
    answer expected;
    size_t repeats; /* timed runs after the first */
    double cpu_seconds;
} workload;

static stackdist_status solve_and_compare(const workload *work,
                                          const stackdist_profiler_options *options,
                                          sd_timing *timing, stackdist_error *error) {
    double seconds[SD_MAX_REPEATS + 1];
    for (size_t i = 0; i <= work->repeats; i++) {
        answer found = {0};
        SD_TRY(work->of->solve(options, work->batch, &found, &seconds[i], error));
        if (memcmp(&found, &work->expected, sizeof found) != 0)
            return SD_FAIL(error, STACKDIST_ERROR_MISMATCH,
                           "%s disagrees with the reference engine", options->engine);
    }
    if (work->repeats > 0)
        timing->median_seconds = sd_median_of(seconds + 1, work->repeats);
    return STACKDIST_OK;
}

static stackdist_status check_engine(sd_findings *all, workload *work, const char *engine,
                                     const char *shape, stackdist_error *error) {
    sd_check check = {.kind = work->repeats > 0 ? "time" : "verify",
                      .model = work->of->name,
                      .engine = engine,
                      .shape = shape,
                      .trace = "skewed",
                      .references = work->batch.count};
    stackdist_profiler_options options;
    SD_TRY(sd_begin_check(all, &check, &options, error));
    solve_and_compare(work, &options, &check.timing, &check.outcome);
    if (strcmp(engine, "cpu") == 0)
        work->cpu_seconds = check.timing.median_seconds;
    check.cpu_seconds = work->cpu_seconds;
    sd_end_check(all, &check);
    return STACKDIST_OK;
}

static stackdist_status check_engines(sd_findings *all, workload work, size_t count, size_t repeats,
                                      stackdist_error *error) {
    stackdist_profiler_options reference = STACKDIST_PROFILER_OPTIONS_INIT;
    reference.engine = "reference";
    work.batch.count = count;
    work.repeats = repeats;
    double seconds = 0;
    SD_TRY(work.of->solve(&reference, work.batch, &work.expected, &seconds, error));
    SD_TRY(check_engine(all, &work, "cpu", NULL, error));
    if (repeats > 0)
        return check_engine(all, &work, work.of->device_engine, NULL, error);
    for (const char *const *shape = sd_both_shapes; *shape; shape++)
        SD_TRY(check_engine(all, &work, work.of->device_engine, *shape, error));
    return STACKDIST_OK;
}

stackdist_status sd_check_models(sd_findings *all, size_t verified, size_t timed, size_t repeats,
                                 stackdist_error *error) {
    workload work = {0};
    SD_TRY(make_batch(&all->run->arena, SD_MAX(verified, timed), &work.batch, error));
    for (work.of = models; work.of < models + SD_COUNT_OF(models); work.of++) {
        SD_TRY(check_engines(all, work, verified, 0, error));
        SD_TRY(check_engines(all, work, timed, repeats, error));
    }
    return STACKDIST_OK;
}
