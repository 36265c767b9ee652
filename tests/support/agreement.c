#include "support/agreement.h"

#include <inttypes.h>

static uint64_t *expected_distances(const uint64_t *keys, trial plan, uint64_t max_size) {
    if (plan.count * SD_MIN(plan.range, plan.count) <= 30000000)
        return distances_by_definition(keys, plan.count, max_size);
    stackdist_profiler_options options = STACKDIST_PROFILER_OPTIONS_INIT;
    options.engine = "reference";
    options.max_size = max_size;
    stackdist_profiler *reference = NULL;
    uint64_t *distances = checked_calloc(plan.count, sizeof *distances);
    assert_ok(stackdist_profiler_create(&options, &reference, &why));
    assert_ok(stackdist_profiler_push(reference, keys, plan.count, distances, &why));
    stackdist_profiler_destroy(reference);
    return distances;
}

static void assert_curve_counts(stackdist_profiler *profiler, const uint64_t *distances,
                                size_t count) {
    stackdist_curve *curve = NULL;
    assert_ok(stackdist_profiler_curve(profiler, &curve, &why));
    uint64_t *bins = checked_calloc(count + 1, sizeof *bins);
    for (size_t t = 0; t < count; t++)
        bins[distances[t] == STACKDIST_INFINITE ? 0 : distances[t]]++;
    uint64_t max_size = stackdist_profiler_max_size(profiler);
    bool all_held = max_size == 0 || bins[0] <= max_size;
    assert_int_equal(stackdist_curve_references(curve), count);
    assert_int_equal(stackdist_curve_distinct_keys(curve), all_held ? bins[0] : STACKDIST_UNKNOWN);
    uint64_t hits = 0;
    for (size_t size = 1; size <= count; size++) {
        hits += bins[size];
        assert_int_equal(stackdist_curve_hits(curve, size),
                         all_held || size <= max_size ? hits : STACKDIST_UNKNOWN);
    }
    free(bins);
    stackdist_curve_destroy(curve);
}

void assert_engine_agrees(const stackdist_profiler_options *options, trial plan) {
    uint64_t *keys = make_workload(plan.kind, plan.count, plan.range, plan.seed);
    stackdist_profiler *profiler = NULL;
    assert_ok(stackdist_profiler_create(options, &profiler, &why));
    uint64_t *expected = expected_distances(keys, plan, stackdist_profiler_max_size(profiler));
    uint64_t *got = checked_calloc(plan.count, sizeof *got);
    uint64_t state = plan.seed;
    for (size_t done = 0; done < plan.count;) {
        size_t count = 1 + draw(&state, plan.longest_push);
        count = SD_MIN(count, plan.count - done);
        bool ask = draw(&state, 2);
        assert_ok(stackdist_profiler_push(profiler, keys + done, count, ask ? got : NULL, &why));
        for (size_t i = 0; ask && i < count; i++)
            if (got[i] != expected[done + i])
                FAIL("%s on %s, workload %d, length %zu, range %" PRIu64 ", seed %" PRIu64
                     ": reference %zu has distance %" PRIu64 ", not %" PRIu64,
                     options->engine, stackdist_profiler_hardware(profiler), plan.kind, plan.count,
                     plan.range, plan.seed, done + i, got[i], expected[done + i]);
        done += count;
        if (done == plan.count || draw(&state, plan.count) < count)
            assert_curve_counts(profiler, expected, done);
    }
    stackdist_profiler_destroy(profiler);
    free(keys);
    free(expected);
    free(got);
}

stackdist_curve *curve_of(const uint64_t *keys, size_t count, uint64_t max_size) {
    stackdist_profiler_options options = STACKDIST_PROFILER_OPTIONS_INIT;
    options.max_size = max_size;
    stackdist_profiler *profiler = NULL;
    stackdist_curve *curve = NULL;
    assert_ok(stackdist_profiler_create(&options, &profiler, &why));
    assert_ok(stackdist_profiler_push(profiler, keys, count, NULL, &why));
    assert_ok(stackdist_profiler_curve(profiler, &curve, &why));
    stackdist_profiler_destroy(profiler);
    return curve;
}
