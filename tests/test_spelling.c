/* Messages name an option by its field, or by its flag if the options ask for that. */
#include "base/respell.h"
#include "support/page_traces.h"

/* Each test of the API runs once for each spelling. */
static bool flags;

static void expect_spelling(const char *text, const char *field, const char *flag) {
    assert_contains(text, flags ? flag : field);
    assert_null(strstr(text, flags ? "`" : "--"));
}

static void expect_failure(stackdist_status status, const char *field, const char *flag) {
    assert_int_not_equal(status, STACKDIST_OK);
    expect_spelling(why.message, field, flag);
}

static stackdist_profiler_options profiling(void) {
    return (stackdist_profiler_options){.struct_size = sizeof(stackdist_profiler_options),
                                        .flags_in_messages = flags};
}

static const uint64_t keys[] = {1, 2, 1, 2};

TEST(a_profiler_spells_its_errors) {
    stackdist_profiler_options options = profiling();
    stackdist_profiler *profiler = NULL;
    stackdist_verifier *verifier = NULL;
    stackdist_curve *curve = NULL;
    uint64_t distances[4];
    options.sample_keys = options.max_size = 9;
    expect_failure(stackdist_profiler_create(&options, &profiler, &why),
                   "`sample_keys` cannot be combined with `max_size`",
                   "--sample-keys cannot be combined with --max-size");
    expect_failure(stackdist_verifier_create(&options, &verifier, &why), "`max_size`",
                   "--max-size");
    assert_int_equal(stackdist_profiler_create(&options, &profiler, NULL), STACKDIST_ERROR_USAGE);

    options = profiling();
    options.sample_rate = 1e-12;
    assert_ok(stackdist_profiler_create(&options, &profiler, &why));
    expect_failure(stackdist_profiler_push(profiler, keys, 4, distances, &why), "`sample_rate`",
                   "--sample-rate");
    assert_ok(stackdist_profiler_push(profiler, keys, 4, NULL, &why));
    expect_failure(stackdist_profiler_curve(profiler, &curve, &why), "`sample_rate`",
                   "--sample-rate");
    stackdist_profiler_destroy(profiler);
}

TEST(a_profiler_spells_its_notes) {
    note_log log = {""};
    stackdist_profiler_options options = profiling();
    stackdist_profiler *profiler = NULL;
    options.device = "gpu";
    options.notes = log_notes(&log);
    assert_ok(stackdist_profiler_create(&options, &profiler, &why));
    expect_spelling(log.text, "`device` is not used", "--device is not used");
    stackdist_profiler_destroy(profiler);
}

TEST(a_corun_follows_its_engine_options) {
    stackdist_profiler_options engine = profiling();
    stackdist_corun_options options = {.struct_size = sizeof options,
                                       .program_count = 1,
                                       .rates = &(double){0},
                                       .engine = &engine};
    stackdist_corun *corun = NULL;
    expect_failure(stackdist_corun_create(&options, &corun, &why), "`rates`", "--rates");
}

TEST(numa_follows_its_engine_options) {
    stackdist_devices *devices = NULL;
    stackdist_devices_prepare_environment();
    if (stackdist_devices_list(&devices, NULL) != STACKDIST_OK)
        skip();
    stackdist_devices_destroy(devices);
    stackdist_profiler_options engine = profiling();
    engine.device_memory = 16;
    stackdist_batch batch = {
        .count = 4, .keys = keys, .operations = (uint8_t[4]){0}, .processors = (uint32_t[4]){0}};
    engine.engine = "opencl";
    stackdist_numa_options options = {.struct_size = sizeof options, .engine = &engine};
    stackdist_numa *numa = NULL;
    stackdist_numa_cost cost;
    assert_ok(stackdist_machine_preset("ace", 4096, &options.machine, &why));
    if (stackdist_numa_create(&options, &numa, &why) == STACKDIST_OK &&
        stackdist_numa_push(numa, &batch, &why) == STACKDIST_OK)
        stackdist_numa_result(numa, "optimal", &cost, &why);
    expect_spelling(why.message, "`device_memory`", "--device-memory");
    stackdist_numa_destroy(numa);
}

TEST(the_paging_models_spell_their_errors) {
    stackdist_page_trace *trace = make_page_trace(1, 100, 10, 2);
    stackdist_cluster_options cluster;
    stackdist_node_result node;
    stackdist_cluster_defaults(&cluster, sizeof cluster);
    cluster.flags_in_messages = flags;
    cluster.memories = keys;
    cluster.node_count = 1;
    cluster.epoch_seconds = 0;
    expect_failure(stackdist_cluster_run(trace, &cluster, &node, &why), "`epoch_seconds`",
                   "--epoch");
    cluster.costs.reference = 0;
    expect_failure(stackdist_cluster_run(trace, &cluster, &node, &why), "`costs.reference`",
                   "--reference-time");

    stackdist_swap_options swap;
    stackdist_swap_result result;
    stackdist_swap_defaults(&swap, sizeof swap);
    swap.flags_in_messages = flags;
    swap.reserve = 1000;
    expect_failure(stackdist_swap_run(trace, &swap, &result, &why), "(`reserve`)", "(--reserve)");
    swap.times.longest_seek = 0;
    expect_failure(stackdist_swap_run(trace, &swap, &result, &why), "`times.longest_seek`",
                   "--longest-seek");
    swap.stripe_pages = 0;
    expect_failure(stackdist_swap_run(trace, &swap, &result, &why), "`stripe_pages`", "--stripe");
    stackdist_page_trace_destroy(trace);
}

TEST(load_control_spells_its_errors) {
    stackdist_profiler *profiler = NULL;
    stackdist_curve *curve = NULL;
    assert_ok(stackdist_profiler_create(NULL, &profiler, &why));
    assert_ok(stackdist_profiler_push(profiler, keys, 4, NULL, &why));
    assert_ok(stackdist_profiler_curve(profiler, &curve, &why));
    stackdist_load_options options = {.struct_size = sizeof options,
                                      .memory = 4,
                                      .reference_time = -1,
                                      .flags_in_messages = flags};
    stackdist_load_point point;
    stackdist_load_picks picks;
    expect_failure(stackdist_load_study(curve, &options, 1, &point, &picks, &why),
                   "`reference_time`", "--reference-time");
    stackdist_curve_destroy(curve);
    stackdist_profiler_destroy(profiler);
}

TEST(a_page_trace_names_no_option) {
    stackdist_page_trace *trace = NULL;
    stackdist_batch batch = {.count = STACKDIST_MAX_HELD_REFERENCES + 1, .keys = keys};
    assert_ok(stackdist_page_trace_create(1, 0, &trace, &why));
    assert_fails(stackdist_page_trace_push(trace, 0, &batch, &why), STACKDIST_ERROR_LIMIT,
                 "at most");
    assert_null(strpbrk(why.message, "-`"));
    stackdist_page_trace_destroy(trace);
}

/* In version 0.2 these structs ended in padding, which a caller need not have cleared. */
#define RELEASED_SIZE(type, last_field) sd_round_up(offsetof(type, last_field) + 1, _Alignof(type))

TEST(the_new_fields_lie_past_the_released_structs) {
    assert_true(offsetof(stackdist_cluster_options, flags_in_messages) >=
                RELEASED_SIZE(stackdist_cluster_options, self_check));
    assert_true(offsetof(stackdist_swap_options, flags_in_messages) >=
                RELEASED_SIZE(stackdist_swap_options, self_check));
}

static void expect_respelled(const char *text, size_t room, const char *wanted) {
    /* On the heap, and no larger, so that a sanitizer sees an overrun. */
    size_t capacity = strlen(text) + 1 + room;
    char *message = malloc(capacity);
    assert_non_null(message);
    snprintf(message, capacity, "%s", text);
    sd_respell_fields(message, capacity);
    assert_string_equal(message, wanted);
    free(message);
}

TEST(the_users_own_text_is_untouched) {
    stackdist_profiler_options options = {.struct_size = sizeof options, .engine = "a --max-size"};
    stackdist_profiler *profiler = NULL;
    assert_fails(stackdist_profiler_create(&options, &profiler, &why), STACKDIST_ERROR_USAGE,
                 "'a --max-size'");
    expect_respelled("'it's --ops', not --ops", 20, "'it's --ops', not `operations`");
    expect_respelled("a page's --ops and the keys' --ops", 20,
                     "a page's `operations` and the keys' `operations`");
    expect_respelled("--ops is 'cut --ops sho", 20, "`operations` is 'cut --ops sho");
    expect_respelled("a--b -- c --1", 20, "a--b -- c --1");
}

TEST(a_flag_stays_if_its_field_does_not_fit) {
    expect_respelled("--epoch or --max-size", 0, "--epoch or `max_size`");
    expect_respelled("see --epoch", 7, "see --epoch");
    expect_respelled("see --epoch", 8, "see `epoch_seconds`");
}

int main(void) {
    const struct CMUnitTest spelled[] = {
        cmocka_unit_test(a_profiler_spells_its_errors),
        cmocka_unit_test(a_profiler_spells_its_notes),
        cmocka_unit_test(a_corun_follows_its_engine_options),
        cmocka_unit_test(numa_follows_its_engine_options),
        cmocka_unit_test(the_paging_models_spell_their_errors),
        cmocka_unit_test(load_control_spells_its_errors),
    };
    const struct CMUnitTest others[] = {
        cmocka_unit_test(a_page_trace_names_no_option),
        cmocka_unit_test(the_new_fields_lie_past_the_released_structs),
        cmocka_unit_test(the_users_own_text_is_untouched),
        cmocka_unit_test(a_flag_stays_if_its_field_does_not_fit),
    };
    int failures = cmocka_run_group_tests_name("fields", spelled, NULL, NULL);
    flags = true;
    failures += cmocka_run_group_tests_name("flags", spelled, NULL, NULL);
    return failures + cmocka_run_group_tests(others, NULL, NULL);
}
