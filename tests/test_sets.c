/* Set-associative grids. */
#include <math.h>

#include "support/agreement.h"
#include "support/device.h"
#include "support/lru.h"
#include "support/shell.h"

static stackdist_set_counts simulate(const stackdist_batch *trace, const uint64_t *distances,
                                     uint64_t set_count, uint64_t ways, uint64_t warmup) {
    if (set_count == 0)
        FAIL("a cache has sets");
    stackdist_set_counts counts = {0};
    lru *sets = checked_calloc(set_count, sizeof *sets);
    for (size_t i = 0; i < set_count; i++)
        sets[i] = make_lru(ways);
    for (size_t t = 0; t < trace->count; t++) {
        bool hit = lru_touch(&sets[trace->numbers[t] % set_count], trace->keys[t]);
        uint64_t *kind = hit                                  ? &counts.hits
                         : distances[t] == STACKDIST_INFINITE ? &counts.cold_misses
                         : distances[t] > set_count * ways    ? &counts.capacity_misses
                                                              : &counts.conflict_misses;
        *kind += t >= warmup;
    }
    for (size_t i = 0; i < set_count; i++)
        free(sets[i].lines);
    free(sets);
    return counts;
}

static void assert_grid(stackdist_profiler_options engine, workload kind, size_t count,
                        uint64_t most_ways, size_t cache_count) {
    const uint64_t set_counts[] = {7, 1, 16, 100};
    const uint64_t ways[] = {1, most_ways, 2};
    uint64_t *keys = make_workload(kind, count, count < 1000 ? 30 : 400, kind);
    uint64_t *numbers = checked_calloc(count, sizeof *numbers);
    /* As in several volumes, different keys may have one number. */
    for (size_t t = 0; t < count; t++)
        numbers[t] = keys[t] | 4;
    uint64_t *distances = distances_by_definition(keys, count, 0);
    engine.struct_size = sizeof engine;
    engine.warmup = kind % 2 ? count * 19 / 20 : 0;
    stackdist_sets_options options = STACKDIST_SETS_OPTIONS_INIT;
    options.set_counts = set_counts;
    options.set_count_count = cache_count;
    options.ways = ways;
    options.way_count = SD_COUNT_OF(ways);
    options.engine = &engine;
    stackdist_sets *sets = NULL;
    stackdist_set_counts got;
    assert_ok(stackdist_sets_create(&options, &sets, &why));
    stackdist_batch part = {.count = count / 30, .keys = keys, .numbers = numbers};
    assert_ok(stackdist_sets_push(sets, &part, &why));
    assert_ok(stackdist_sets_result(sets, 0, 0, &got, &why));
    part = (stackdist_batch){
        .count = count - part.count, .keys = keys + part.count, .numbers = numbers + part.count};
    assert_ok(stackdist_sets_push(sets, &part, &why));
    stackdist_batch whole = {.count = count, .keys = keys, .numbers = numbers};
    for (size_t s = 0; s < cache_count; s++) {
        for (size_t w = 0; w < SD_COUNT_OF(ways); w++) {
            stackdist_set_counts wanted =
                simulate(&whole, distances, set_counts[s], ways[w], engine.warmup);
            assert_ok(stackdist_sets_result(sets, s, w, &got, &why));
            assert_memory_equal(&got, &wanted, sizeof got);
        }
    }
    stackdist_sets_destroy(sets);
    free(keys);
    free(numbers);
    free(distances);
}

TEST(every_thread_count_and_instruction_set_matches_simulated_caches) {
    static const uint64_t most_ways[] = {3, 16, 17, 50};
    for (workload kind = 0; kind < WORKLOAD_COUNT; kind++) {
        size_t count = kind == SKEWED ? 70000 : 5000;
        assert_grid((stackdist_profiler_options){.engine = "reference"}, kind, 2000,
                    most_ways[kind % 4], 4);
        for (size_t i = 0; stackdist_isa_name(i); i++)
            assert_grid((stackdist_profiler_options){.isa = stackdist_isa_name(i),
                                                     .threads = 1 + (kind + i) % 5},
                        kind, count, most_ways[kind % 4], 4);
    }
}

TEST(level_matches_simulated_caches) {
    bool simulated = on_simulator();
    for (workload kind = 0; kind < (simulated ? 2 : WORKLOAD_COUNT); kind++) {
        stackdist_profiler_options engine = {
            .engine = "level", .device_shape = simulated || kind % 3 == 0 ? "gpu" : "cpu"};
        engine.device_memory = kind % 2 == 0 ? 0 : simulated ? 3000 : 90000;
        if (simulated)
            assert_grid(engine, kind, kind ? 90 : 1400, 2, 1);
        else
            assert_grid(engine, kind, 9000, 3 + kind * 3, 4);
    }
}

TEST(smiths_model_is_the_binomial_sum) {
    enum { COUNT = 3000 };
    uint64_t *keys = make_workload(SKEWED, COUNT, 150, 1);
    uint64_t *distances = distances_by_definition(keys, COUNT, 0);
    stackdist_curve *curve = curve_of(keys, COUNT, 0);
    for (uint64_t sets = 1; sets < 40; sets += 6) {
        for (uint64_t ways = 1; ways < 20; ways *= 3) {
            double hits = 0;
            for (size_t t = 0; t < COUNT; t++) {
                double others = (double)distances[t] - 1;
                for (uint64_t i = 0;
                     distances[t] != STACKDIST_INFINITE && i < SD_MIN(ways, distances[t]); i++) {
                    double k = (double)i;
                    hits += exp(lgamma(others + 1) - lgamma(k + 1) - lgamma(others - k + 1)) *
                            pow(1 / (double)sets, k) * pow(1 - 1 / (double)sets, others - k);
                }
            }
            assert_near(stackdist_smith_hit_ratio(curve, sets, ways), hits / COUNT, 1e-9);
        }
    }
    stackdist_curve_destroy(curve);
    free(keys);
    free(distances);
}

TEST(the_program_prints_the_grid_in_order) {
    write_text("t", "0\n2\n0\n1\n2\n0\n");
    assert_string_equal(
        output_of("stackdist sets t --sets 2,1,2 --ways 2,1 --csv --plot p.svg | cut -d, -f1-5,8-"),
        "sets,ways,size,hits,misses,cold,capacity,conflict\n"
        "1,1,1,0,6,3,3,0\n1,2,2,1,5,3,2,0\n2,1,2,0,6,3,2,1\n2,2,4,3,3,3,0,0\n");
    assert_contains(output_of("stackdist sets t --sets 1 --ways 3 --model smith --json"),
                    "\"smith_miss_ratio\": 0.5");
    output_of("xmllint --noout p.svg");
    assert_refused("stackdist sets t --ways 0", 2, "at least 1");
    assert_refused("stackdist sets t --ways 1e5", 2, "16384 ways");
    assert_refused("stackdist sets t --sets 1e9", 2, "sets");
    assert_refused("stackdist sets t --engine radix", 2, "level");
    assert_refused("stackdist sets t --engine level --device-memory 1K", 1, "device memory");
    assert_refused("stackdist sets t --model hao", 2, "smith");
    assert_refused("stackdist sets t --warmup 6", 1, "--warmup");
    assert_refused(NO_OPENCL "stackdist sets t --engine level", 1, "OpenCL");
}

int main(int argc, char **argv) {
    if (argc > 1)
        cmocka_set_test_filter(argv[1]);
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_thread_count_and_instruction_set_matches_simulated_caches),
        cmocka_unit_test(level_matches_simulated_caches),
        cmocka_unit_test(smiths_model_is_the_binomial_sum),
        cmocka_unit_test(the_program_prints_the_grid_in_order),
    };
    return cmocka_run_group_tests(tests, enter_scratch, leave_scratch);
}
