/* The cpu engine's three paths, and every switch between them, against the reference engine. */
#include "engine/cpu/state.h"
#include "support/agreement.h"

typedef enum path { PIPELINED, SHARDED, SPLIT, MIXED } path;

enum { LENGTH = 3000000, LOCAL_KEYS = 60000, LONGEST_PUSH = 400000 };

/* A trace and its distances with no bound. */
static uint64_t *keys;
static uint64_t *expected;

/* Most references reuse one of the last few keys, or of the last few thousand. */
static uint64_t local_key(size_t t, uint64_t new_key_odds, uint64_t *random) {
    if (t < 4000 || draw(random, new_key_odds) == 0)
        return t < 4000 ? t % 100 : draw(random, LOCAL_KEYS);
    return keys[t - 1 - draw(random, draw(random, 16) ? 3 : 4000)];
}

/* Single keys, and scans of about fifty. */
static uint64_t scattered_key(size_t t, uint64_t *random) {
    bool scanning = t / 5000 % 2 && draw(random, 50) > 0;
    return scanning ? keys[t - 1] + 1 : draw(random, 2 * (uint64_t)LOCAL_KEYS);
}

/* Reuse is local except in two stretches. New keys come so often in one of the local stretches that
 * segments fill their tables, and so seldom in another that they fill their windows. */
static int make_trace(void **state) {
    (void)state;
    keys = checked_calloc(LENGTH, sizeof *keys);
    expected = checked_calloc(LENGTH, sizeof *expected);
    uint64_t random = 1;
    for (size_t t = 0; t < LENGTH; t++) {
        bool scattered = (t >= 700000 && t < 1400000) || t >= LENGTH - 400000;
        keys[t] =
            scattered ? scattered_key(t, &random) : local_key(t, t < 400000 ? 500 : 6, &random);
    }
    sd_engine *reference = NULL;
    assert_ok(
        sd_engine_create(&sd_reference_engine, &(stackdist_profiler_options){0}, &reference, &why));
    assert_ok(reference->kind->push(reference, keys, LENGTH, expected, &why));
    sd_engine_destroy(reference);
    return 0;
}

static int free_trace(void **state) {
    (void)state;
    free(keys);
    free(expected);
    return 0;
}

static uint64_t bounded(const sd_engine *engine, size_t t) {
    return expected[t] <= engine->max_size ? expected[t] : STACKDIST_INFINITE;
}

static void assert_histogram(sd_engine *engine, size_t first, size_t end) {
    assert_ok(engine->kind->flush(engine, &why));
    const sd_histogram *histogram = &engine->histogram;
    uint32_t *bins = checked_calloc(histogram->bin_count, sizeof *bins);
    for (size_t t = first; t < end; t++) {
        uint64_t bin = bounded(engine, t) == STACKDIST_INFINITE ? 0 : expected[t];
        assert_true(bin < histogram->bin_count);
        bins[bin]++;
    }
    assert_int_equal(histogram->references, end - first);
    assert_memory_equal(sd_histogram_bins(histogram), bins, histogram->bin_count * sizeof *bins);
    free(bins);
}

typedef struct coverage {
    bool switched[MIXED + 1][MIXED + 1];
    bool took[MIXED + 1][2]; /* without and with distances */
    bool unresolved_took[MIXED];
    bool took_two_ranges[2];
} coverage;

/* Returns the one path that took the whole push, or MIXED if there was none. */
static path push_and_watch(sd_engine *engine, size_t first, size_t count, uint64_t *distances,
                           coverage *seen) {
    const sd_cpu_state *state = (const sd_cpu_state *)engine;
    sd_path_counts before = state->taken;
    assert_ok(engine->kind->push(engine, keys + first, count, distances, &why));
    for (size_t i = 0; distances && i < count; i++)
        assert_int_equal(distances[i], bounded(engine, first + i));
    seen->took_two_ranges[distances != NULL] |= state->taken.in_two_ranges > before.in_two_ranges;
    if (state->taken.split - before.split == count) {
        seen->unresolved_took[PIPELINED] |= state->taken.pipelined > before.pipelined;
        seen->unresolved_took[SHARDED] |= state->taken.sharded > before.sharded;
        return SPLIT;
    }
    if (state->taken.split > before.split)
        return MIXED;
    if (state->taken.sharded - before.sharded >= count)
        return SHARDED;
    return state->taken.sharded == before.sharded ? PIPELINED : MIXED;
}

/* Pushes of many lengths, some with distances; a warm-up; and now and then the histogram. */
static void assert_agrees(stackdist_profiler_options options, uint64_t random, coverage *seen) {
    static const size_t lengths[] = {700, 9000, SD_LEAST_PART, 50001, 140000, LONGEST_PUSH};
    sd_engine *engine = NULL;
    assert_ok(sd_engine_create(&sd_cpu_engine, &options, &engine, &why));
    uint64_t *got = checked_calloc(LONGEST_PUSH, sizeof *got);
    sd_cpu_state *state = (sd_cpu_state *)engine;
    bool aligned = random % 2;
    size_t warmup = draw(&random, LENGTH / 2);
    path latest = MIXED;
    for (size_t done = 0; done < LENGTH;) {
        size_t count = lengths[draw(&random, SD_COUNT_OF(lengths))];
        /* A push that ends with a pause, and then one as short as a trial, show that switch. */
        if (state->pause > 0 && state->pause_left == 0)
            count = SD_LEAST_PART;
        else if (state->pause > 0 && state->pause_left <= 2 * (size_t)LONGEST_PUSH && aligned)
            count = state->pause_left <= LONGEST_PUSH ? state->pause_left : LONGEST_PUSH / 2;
        /* Timing would otherwise decide whether the table is shared. */
        state->pipeline.upper_share = (double)draw(&random, 6) / 10;
        count = SD_MIN(count, (done < warmup ? warmup : LENGTH) - done);
        bool ask = draw(&random, 3) == 0;
        path taken = push_and_watch(engine, done, count, ask ? got : NULL, seen);
        seen->took[taken][ask] = true;
        seen->switched[latest][taken] = true;
        latest = taken;
        done += count;
        if (done == warmup || done == LENGTH || draw(&random, 16) == 0)
            assert_histogram(engine, done > warmup ? warmup : 0, done);
        uint64_t misses = 0;
        if (done == warmup)
            assert_ok(sd_engine_discard_counts(engine, &misses, &why));
    }
    sd_engine_destroy(engine);
    free(got);
}

static void assert_every_path_agrees(size_t isa) {
    static const uint64_t threads[] = {1, 2, 3, 4, 4, 4, 7, 40};
    static const uint64_t max_sizes[] = {0, 40, 0, 20000, 0};
    coverage seen = {0};
    for (size_t i = 0; i < SD_COUNT_OF(threads); i++)
        assert_agrees((stackdist_profiler_options){.isa = stackdist_isa_name(isa),
                                                   .threads = threads[i],
                                                   .max_size = max_sizes[(i + isa) % 5]},
                      i, &seen);
    assert_true(seen.took_two_ranges[false] && seen.took_two_ranges[true]);
    for (path from = 0; from < MIXED; from++) {
        assert_true(seen.took[from][false] && seen.took[from][true]);
        assert_true(from == SPLIT || seen.unresolved_took[from]);
        for (path to = 0; to < MIXED; to++)
            if (!seen.switched[from][to])
                FAIL("no push on path %d came after one on path %d", to, from);
    }
}

TEST(every_path_and_switch_agrees) {
    assert_every_path_agrees(0);
}

TEST(the_other_instruction_sets_agree_too) {
    for (size_t isa = 1; stackdist_isa_name(isa); isa++)
        assert_every_path_agrees(isa);
}

/* How many of the references were split. */
static uint64_t split_in(sd_engine *engine, size_t first, size_t count, size_t times) {
    const sd_cpu_state *state = (const sd_cpu_state *)engine;
    uint64_t before = state->taken.split;
    for (size_t i = 0; i < times; i++)
        assert_ok(engine->kind->push(engine, keys + first, count, NULL, &why));
    return state->taken.split - before;
}

TEST(splitting_stops_and_resumes_with_local_reuse) {
    enum { COUNT = 1 << 18 };
    for (uint64_t threads = 1; threads <= 4; threads *= 2) {
        sd_engine *engine = NULL;
        assert_ok(sd_engine_create(
            &sd_cpu_engine, &(stackdist_profiler_options){.threads = threads}, &engine, &why));
        assert_int_equal(split_in(engine, 0, COUNT, 2), 2 * COUNT);
        assert_in_range(split_in(engine, 800000, COUNT, 4), 1, COUNT + 2 * SD_LEAST_PART);
        assert_true(split_in(engine, 0, COUNT, 12) > 0);
        assert_int_equal(split_in(engine, 0, COUNT, 2), 2 * COUNT);
        sd_engine_destroy(engine);
    }
}

int main(int argc, char **argv) {
    if (argc > 1)
        cmocka_set_test_filter(argv[1]);
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_path_and_switch_agrees),
        cmocka_unit_test(the_other_instruction_sets_agree_too),
        cmocka_unit_test(splitting_stops_and_resumes_with_local_reuse),
    };
    return cmocka_run_group_tests(tests, make_trace, free_trace);
}
