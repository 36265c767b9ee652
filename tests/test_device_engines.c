/* The OpenCL engines, in both tile shapes. A missing device is a failure. */
#include "engine/device/driver.h"
#include "support/agreement.h"
#include "support/device.h"

static const char *const engines[] = {"radix", "geometric", "bounded", "level"};

/* Setups are in the order of the engines, so a test can stop before those that do not apply. */
enum { UNLIMITED_SETUPS = 4, SPILLING_SETUPS = 6, SETUPS = 8 };

static stackdist_profiler_options setup(size_t index) {
    stackdist_profiler_options options = STACKDIST_PROFILER_OPTIONS_INIT;
    options.engine = engines[index / 2];
    options.device_shape = index % 2 ? "gpu" : "cpu";
    return options;
}

TEST(any_length_agrees) {
    for (size_t i = 0; i < SETUPS; i++) {
        stackdist_profiler_options options = setup(i);
        assert_engine_agrees(&options, (trial){EXTREME_KEYS, 200, 12, i, 3});
        assert_engine_agrees(&options, (trial){SKEWED, 60000, 300, i, 9000});
        assert_engine_agrees(&options, (trial){SAWTOOTH, 100000, 150, i, 200000});
    }
}

TEST(many_small_phases_agree) {
    for (size_t i = 0; i < SETUPS; i++) {
        stackdist_profiler_options options = setup(i);
        options.device_memory = 64 << 10;
        options.max_size = i % 2 ? 0 : 40;
        assert_engine_agrees(&options, (trial){SHORT_REUSE, 20000, 100, i, 4000});
    }
}

TEST(keys_that_outgrow_the_device_agree) {
    for (size_t i = 0; i < SPILLING_SETUPS; i++) {
        note_log notes;
        stackdist_profiler_options options = setup(i);
        options.notes = log_notes(&notes);
        options.device_memory = 32 << 10;
        options.max_size = i % 2 ? 700 : 0;
        assert_engine_agrees(&options, (trial){UNIFORM, 12000, 1500, i, 2000});
        assert_contains(notes.text, "the host finishes");
    }
}

TEST(long_traces_with_many_keys_agree) {
    for (size_t i = 0; i < UNLIMITED_SETUPS; i++) {
        stackdist_profiler_options options = setup(i);
        assert_engine_agrees(&options, (trial){i % 2 ? LOOP : UNIFORM, 700000, 90000, i, 400000});
    }
}

/* A trace with local reuse, a hot key and many cold ones, under limits so small that it takes
 * several partitions, blocks, launches and growths of the table. */
static void assert_radix_agrees_under_small_limits(size_t shape_index, bool by_bytes,
                                                   uint64_t seed) {
    size_t length = on_simulator() ? 700 : 30000;
    uint64_t random = seed;
    uint64_t *keys = make_workload(seed % 2 ? SKEWED : SHORT_REUSE, length, length / 3, seed);
    uint64_t *sizes = checked_calloc(5 * length, sizeof *sizes);
    uint64_t *results[] = {sizes + length, sizes + 3 * length};
    for (size_t i = 0; i < length; i++)
        sizes[i] = draw(&random, 4) ? draw(&random, (uint64_t)1 << 40) : 0;
    for (size_t i = 0; i < 2; i++) {
        stackdist_profiler_options options = setup(shape_index);
        sd_engine *engine = NULL;
        options.by_bytes = by_bytes;
        assert_ok(
            sd_engine_create(i ? &sd_radix_engine : &sd_reference_engine, &options, &engine, &why));
        if (i) {
            sd_shape *shape = &((sd_driver *)engine)->device.shape;
            shape->leaf_bits[by_bytes] = 6 + (unsigned)draw(&random, 3);
            shape->digit_bits[by_bytes] = 2 + (unsigned)draw(&random, 3);
            shape->bucket_bits = (unsigned)draw(&random, on_simulator() ? 2 : 5);
            shape->least_leaves_bits = 0;
            shape->block = 300 + draw(&random, 3000);
            shape->link_length = 200 + draw(&random, 3000);
            shape->window_share = (double)(seed / 2 % 2);
        }
        for (size_t done = 0, count = 0; done < length; done += count) {
            count = SD_MIN(length - done, done + length / 7);
            assert_ok(
                by_bytes ? engine->kind->push_objects(engine, keys + done, sizes + done, count,
                                                      results[i] + done, results[i] + length + done,
                                                      &why)
                         : engine->kind->push(engine, keys + done, count, results[i] + done, &why));
        }
        sd_engine_destroy(engine);
    }
    assert_memory_equal(results[0], results[1], 2 * length * sizeof *sizes);
    free(keys);
    free(sizes);
}

TEST(radix_agrees_under_small_limits) {
    for (uint64_t seed = 0; seed < (on_simulator() ? 1 : 4); seed++)
        for (size_t shape = on_simulator(); shape < 2; shape++)
            for (int by_bytes = 0; by_bytes < 2; by_bytes++)
                assert_radix_agrees_under_small_limits(shape, by_bytes, seed);
}

TEST(radix_sizes_caches_in_bytes_with_any_memory) {
    enum { LENGTH = 150000 };
    static const uint64_t memories[] = {0, 3 << 20, 200 << 10};
    uint64_t *keys = make_workload(SKEWED, LENGTH, 40000, 1);
    uint64_t *sizes = make_workload(UNIFORM, LENGTH, 1000, 2);
    for (size_t i = 0; i < LENGTH; i++)
        sizes[i] %= (uint64_t)1 << 36;
    for (size_t i = 0; i < 2 * SD_COUNT_OF(memories); i++) {
        note_log notes;
        stackdist_profiler_options options = setup(i % 2);
        stackdist_verifier *verifier = NULL;
        stackdist_profiler *profiler = NULL;
        options.notes = log_notes(&notes);
        options.by_bytes = true;
        options.warmup = 1234;
        options.device_memory = memories[i / 2];
        assert_ok(stackdist_verifier_create(&options, &verifier, &why));
        assert_ok(stackdist_profiler_create(&options, &profiler, &why));
        assert_ok(stackdist_verifier_add(verifier, profiler, &why));
        assert_ok(stackdist_verifier_push(verifier, keys, sizes, LENGTH, &why));
        assert_ok(stackdist_verifier_verdict(verifier, 0, &why));
        assert_int_equal(strstr(notes.text, "the host finishes") != NULL, i / 2 == 2);
        stackdist_verifier_destroy(verifier);
        stackdist_profiler_destroy(profiler);
    }
    free(keys);
    free(sizes);
}

TEST(a_curve_stays_within_memory_and_downloads_only_its_histogram) {
    enum { LENGTH = 600000, RANGE = 1000, MEMORY = 3 << 20 };
    uint64_t *keys = make_workload(UNIFORM, LENGTH, RANGE, 1);
    for (size_t i = 0; i < UNLIMITED_SETUPS; i++) {
        stackdist_profiler_options options = setup(i);
        options.device_memory = MEMORY;
        stackdist_profiler *profiler = NULL;
        stackdist_curve *curve = NULL;
        assert_ok(stackdist_profiler_create(&options, &profiler, &why));
        assert_ok(stackdist_profiler_push(profiler, keys, LENGTH, NULL, &why));
        assert_ok(stackdist_profiler_curve(profiler, &curve, &why));
        const stackdist_device_stats *stats = stackdist_profiler_device_stats(profiler);
        assert_int_equal(stackdist_curve_hits(curve, RANGE), LENGTH - RANGE);
        assert_int_equal(stats->uploaded_bytes, 8 * LENGTH);
        /* Each of these short phases of radix also gives its counts of near reuses. */
        assert_in_range(stats->downloaded_bytes, 4 * RANGE, LENGTH);
        assert_in_range(stats->peak_memory, MEMORY / 4, MEMORY);
        stackdist_curve_destroy(curve);
        stackdist_profiler_destroy(profiler);
    }
    free(keys);
}

TEST(work_past_a_limit_is_refused) {
    stackdist_profiler *profiler = NULL;
    stackdist_profiler_options options = setup(0);
    options.device_memory = 100;
    assert_fails(stackdist_profiler_create(&options, &profiler, &why), STACKDIST_ERROR_LIMIT,
                 "needs at least");
    options = setup(SPILLING_SETUPS);
    options.max_size = STACKDIST_LEVEL_MAX_SIZE + 1;
    assert_fails(stackdist_profiler_create(&options, &profiler, &why), STACKDIST_ERROR_LIMIT,
                 "radix");
    options.max_size = 1000;
    options.device_memory = 32 << 10;
    assert_fails(stackdist_profiler_create(&options, &profiler, &why), STACKDIST_ERROR_LIMIT,
                 "radix");
}

TEST(bounded_takes_its_range_and_no_more) {
    enum { MOST = STACKDIST_BOUNDED_MAX_KEYS };
    static uint64_t distances[MOST + 1];
    uint64_t *keys = make_workload(LOOP, MOST + 1, MOST, 0);
    stackdist_profiler_options options = setup(UNLIMITED_SETUPS);
    stackdist_profiler *profiler = NULL;
    stackdist_curve *curve = NULL;
    assert_ok(stackdist_profiler_create(&options, &profiler, &why));
    assert_ok(stackdist_profiler_push(profiler, keys, MOST + 1, distances, &why));
    assert_int_equal(distances[MOST], MOST);
    keys[0] = UINT64_MAX;
    assert_fails(stackdist_profiler_push(profiler, keys, 1, distances, &why), STACKDIST_ERROR_LIMIT,
                 "radix");
    assert_fails(stackdist_profiler_curve(profiler, &curve, &why), STACKDIST_ERROR_LIMIT, "radix");
    stackdist_profiler_destroy(profiler);
    free(keys);
}

/* An argument runs only the tests whose names match it. */
int main(int argc, char **argv) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(any_length_agrees),
        cmocka_unit_test(many_small_phases_agree),
        cmocka_unit_test(keys_that_outgrow_the_device_agree),
        cmocka_unit_test(long_traces_with_many_keys_agree),
        cmocka_unit_test(radix_agrees_under_small_limits),
        cmocka_unit_test(radix_sizes_caches_in_bytes_with_any_memory),
        cmocka_unit_test(a_curve_stays_within_memory_and_downloads_only_its_histogram),
        cmocka_unit_test(work_past_a_limit_is_refused),
        cmocka_unit_test(bounded_takes_its_range_and_no_more),
    };
    cmocka_set_test_filter(argc > 1 ? argv[1] : "*");
    return cmocka_run_group_tests(tests, NULL, NULL);
}
