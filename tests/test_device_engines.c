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

TEST(radix_is_exact_when_hashes_collide) {
    size_t length = on_simulator() ? 150 : 20000;
    uint64_t *keys = make_workload(SKEWED, length, length / 4, 1);
    uint64_t *wanted = distances_by_definition(keys, length, 0);
    uint64_t *got = checked_calloc(length, sizeof *got);
    for (size_t i = on_simulator(); i < 2; i++) {
        stackdist_profiler_options options = setup(i);
        sd_engine *engine = NULL;
        assert_ok(sd_engine_create(&sd_radix_engine, &options, &engine, &why));
        sd_shape *shape = &((sd_driver *)engine)->phase.device.shape;
        shape->hash_bits = 3;
        shape->patience = 1;
        assert_ok(engine->kind->push(engine, keys, length, got, &why));
        assert_memory_equal(got, wanted, length * sizeof *got);
        sd_engine_destroy(engine);
    }
    free(keys);
    free(wanted);
    free(got);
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
        assert_in_range(stats->downloaded_bytes, 4 * RANGE, 5 * RANGE);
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
        cmocka_unit_test(radix_is_exact_when_hashes_collide),
        cmocka_unit_test(a_curve_stays_within_memory_and_downloads_only_its_histogram),
        cmocka_unit_test(work_past_a_limit_is_refused),
        cmocka_unit_test(bounded_takes_its_range_and_no_more),
    };
    cmocka_set_test_filter(argc > 1 ? argv[1] : "*");
    return cmocka_run_group_tests(tests, NULL, NULL);
}
