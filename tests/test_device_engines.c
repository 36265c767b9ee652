/* The OpenCL engines, in both tile shapes. A missing device is a failure. */
#include "support/agreement.h"

static const char *const engines[] = {"geometric"};
static const char *const shapes[] = {"cpu", "gpu"};
enum { SETUPS = SD_COUNT_OF(engines) * SD_COUNT_OF(shapes) };

static stackdist_profiler_options setup(size_t index) {
    stackdist_profiler_options options = STACKDIST_PROFILER_OPTIONS_INIT;
    options.engine = engines[index / SD_COUNT_OF(shapes)];
    options.device_shape = shapes[index % SD_COUNT_OF(shapes)];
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
    for (size_t i = 0; i < SETUPS; i++) {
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
    for (size_t i = 0; i < SETUPS; i++) {
        stackdist_profiler_options options = setup(i);
        assert_engine_agrees(&options, (trial){i % 2 ? LOOP : UNIFORM, 700000, 90000, i, 400000});
    }
}

TEST(too_little_device_memory_is_refused) {
    stackdist_profiler_options options = setup(0);
    options.device_memory = 100;
    stackdist_profiler *profiler = NULL;
    assert_fails(stackdist_profiler_create(&options, &profiler, &why), STACKDIST_ERROR_LIMIT,
                 "needs at least");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(any_length_agrees),
        cmocka_unit_test(many_small_phases_agree),
        cmocka_unit_test(keys_that_outgrow_the_device_agree),
        cmocka_unit_test(long_traces_with_many_keys_agree),
        cmocka_unit_test(too_little_device_memory_is_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
