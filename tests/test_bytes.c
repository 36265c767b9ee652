/* Curves by object bytes. */
#include "base/hash.h"
#include "support/shell.h"

typedef struct objects {
    size_t count;
    uint64_t *keys;
    uint64_t *sizes;
} objects;

typedef enum sizing { FIXED, GROWING, ANY } sizing;

static objects make_objects(workload kind, size_t count, uint64_t range, sizing how,
                            uint64_t scale) {
    objects trace = {count, make_workload(kind, count, range, kind), checked_calloc(count, 8)};
    uint64_t random = count;
    for (size_t t = 0; t < count; t++) {
        uint64_t own = (sd_hash(trace.keys[t], 1) >> 32) % 100;
        trace.sizes[t] =
            scale * (how == ANY ? draw(&random, 100) : 1 + own + (how == GROWING ? t / 500 : 0));
    }
    return trace;
}

static stackdist_curve *profile(stackdist_profiler_options options, objects trace,
                                uint64_t *distances) {
    stackdist_profiler *profiler = NULL;
    stackdist_curve *curve = NULL;
    options.struct_size = sizeof options;
    options.by_bytes = true;
    assert_ok(stackdist_profiler_create(&options, &profiler, &why));
    uint64_t random = 1;
    for (size_t done = 0, count = 0; done < trace.count; done += count) {
        count = 1 + draw(&random, options.threads > 1 && draw(&random, 2) ? 400000 : 3000);
        count = SD_MIN(count, trace.count - done);
        assert_ok(stackdist_profiler_push_objects(profiler, trace.keys + done, trace.sizes + done,
                                                  count, distances ? distances + done : NULL,
                                                  &why));
    }
    assert_ok(stackdist_profiler_curve(profiler, &curve, &why));
    stackdist_profiler_destroy(profiler);
    return curve;
}

/* One LRU cache of `capacity` bytes, as a list of the times of its objects, newest first. */
static void assert_matches_simulation(const stackdist_curve *curve, objects trace,
                                      uint64_t capacity, size_t warmup, uint64_t max_object_size) {
    size_t *held = checked_calloc(trace.count, sizeof *held);
    size_t held_count = 0;
    uint64_t used = 0;
    uint64_t hits = 0;
    uint64_t hit_bytes = 0;
    for (size_t t = 0; t < trace.count; t++) {
        if (max_object_size && trace.sizes[t] > max_object_size)
            continue;
        size_t at = 0;
        while (at < held_count && trace.keys[held[at]] != trace.keys[t])
            at++;
        bool hit = at < held_count;
        hits += hit && t >= warmup;
        hit_bytes += hit && t >= warmup ? trace.sizes[t] : 0;
        used += trace.sizes[t] - (hit ? trace.sizes[held[at]] : 0);
        held_count += !hit;
        memmove(held + 1, held, at * sizeof *held);
        held[0] = t;
        while (used > capacity)
            used -= trace.sizes[held[--held_count]];
    }
    assert_int_equal(stackdist_curve_hits(curve, capacity), hits);
    assert_int_equal(stackdist_curve_hit_bytes(curve, capacity), hit_bytes);
    free(held);
}

TEST(curves_match_a_simulated_cache) {
    static const uint64_t capacities[] = {4099, 150, 1024, 777, 12345, 777, 1000000};
    for (workload kind = 0; kind < WORKLOAD_COUNT; kind++) {
        objects trace = make_objects(kind, 8000, 300, kind % 2 ? FIXED : GROWING, 1);
        for (unsigned variant = 0; variant < 4; variant++) {
            stackdist_profiler_options options = {.engine = variant % 2 ? "cpu" : "reference",
                                                  .every_byte_size = variant >= 2,
                                                  .byte_sizes = capacities,
                                                  .byte_size_count =
                                                      variant < 2 ? SD_COUNT_OF(capacities) : 0,
                                                  .warmup = kind * 100};
            stackdist_curve *curve = profile(options, trace, NULL);
            assert_int_equal(stackdist_curve_byte_totals(curve)->shrinks, 0);
            for (size_t i = 0; i < SD_COUNT_OF(capacities); i++)
                assert_matches_simulation(curve, trace, capacities[i], options.warmup, 0);
            stackdist_curve_destroy(curve);
        }
        free(trace.keys);
        free(trace.sizes);
    }
}

TEST(objects_past_the_largest_size_bypass_the_cache) {
    objects trace = make_objects(UNIFORM, 8000, 300, GROWING, 1);
    uint64_t *distances = checked_calloc(trace.count, 8);
    stackdist_profiler_options options = {
        .every_byte_size = true, .warmup = 1500, .max_object_size = 60};
    stackdist_curve *curve = profile(options, trace, distances);
    uint64_t requested = 0;
    uint64_t hits = 0;
    for (size_t t = options.warmup; t < trace.count; t++) {
        requested += trace.sizes[t];
        hits += distances[t] <= 2000;
        assert_true(trace.sizes[t] <= 60 || distances[t] == STACKDIST_INFINITE);
    }
    assert_int_equal(stackdist_curve_references(curve), 6500);
    assert_int_equal(stackdist_curve_byte_totals(curve)->requested_bytes, requested);
    assert_int_equal(stackdist_curve_hits(curve, 2000), hits);
    for (uint64_t capacity = 60; capacity < 9000; capacity *= 3)
        assert_matches_simulation(curve, trace, capacity, options.warmup, 60);

    options.sample_keys = 1000;
    stackdist_curve *estimate = profile(options, trace, NULL);
    assert_int_equal(stackdist_curve_hits(estimate, 2000), hits);
    assert_int_equal(stackdist_curve_references(estimate), 6500);
    stackdist_curve_destroy(estimate);
    stackdist_curve_destroy(curve);
    free(distances);
    free(trace.keys);
    free(trace.sizes);

    write_text("t", "key,size\na,10\nbig,900\na,10\nbig,900\n");
    assert_contains(output_of("stackdist curve t --bytes --target-hit-ratio 25%% --csv"),
                    "\n10,1,");
    assert_contains(
        output_of("stackdist curve t --bytes --target-hit-ratio 25%% --max-object-size 99 --csv"),
        "\n10,1,3,0.25,0.75,1810,");
    assert_contains(
        output_of("stackdist curve t --bytes --max-object-size 1 --summary --plot p.svg"),
        "1.000000");
    assert_contains(output_of("stackdist curve t --bytes --max-object-size 99 --json"),
                    "\"bypassed_references\": 2");
    assert_refused("stackdist curve t --max-object-size 99", 2, "by object bytes");
}

/* A trace, with the reference engine's distances and curve. */
typedef struct answer {
    objects trace;
    uint64_t *distances;
    stackdist_curve *curve;
} answer;

static answer reference_answer(stackdist_profiler_options options, objects trace) {
    options.engine = "reference";
    uint64_t *distances = checked_calloc(trace.count, 8);
    return (answer){trace, distances, profile(options, trace, distances)};
}

static void assert_gives(stackdist_profiler_options options, answer wanted, bool with_distances) {
    uint64_t *got = with_distances ? checked_calloc(wanted.trace.count, 8) : NULL;
    stackdist_curve *curve = profile(options, wanted.trace, got);
    assert_true(!got || memcmp(got, wanted.distances, 8 * wanted.trace.count) == 0);
    assert_ok(stackdist_curve_compare(curve, wanted.curve, &why));
    assert_memory_equal(stackdist_curve_byte_totals(curve),
                        stackdist_curve_byte_totals(wanted.curve), sizeof(stackdist_byte_totals));
    stackdist_curve_destroy(curve);
    free(got);
}

static void free_answer(answer wanted) {
    stackdist_curve_destroy(wanted.curve);
    free(wanted.distances);
    free(wanted.trace.keys);
    free(wanted.trace.sizes);
}

TEST(every_instruction_set_agrees_with_the_reference) {
    static const uint64_t ranges[] = {5, 900, 30000};
    for (workload kind = 0; kind < WORKLOAD_COUNT; kind++) {
        objects trace =
            make_objects(kind, 250000, ranges[kind % 3], ANY, kind % 2 ? 1 : 1ULL << 33);
        answer wanted = reference_answer((stackdist_profiler_options){0}, trace);
        for (size_t i = 0; stackdist_isa_name(i); i++)
            assert_gives((stackdist_profiler_options){.isa = stackdist_isa_name(i)}, wanted, true);
        free_answer(wanted);
    }
}

/* With more than one thread, `profile` makes pushes long enough to be shared, among short ones. */
TEST(every_thread_count_agrees_with_the_reference) {
    static const uint64_t threads[] = {2, 3, 4, 20};
    static const uint64_t ranges[] = {70000, 40, 3000};
    static const uint64_t capacities[] = {777, 100001};
    for (size_t round = 0; round < 3; round++) {
        objects trace = make_objects((workload)round, FEWER_IF_SANITIZED(1000000, 400000),
                                     ranges[round], ANY, 1);
        stackdist_profiler_options options = {.engine = "cpu",
                                              .warmup = round * 150000,
                                              .max_object_size = round == 1 ? 90 : 0,
                                              .every_byte_size = round == 2,
                                              .byte_sizes = capacities,
                                              .byte_size_count = SD_COUNT_OF(capacities)};
        answer wanted = reference_answer(options, trace);
        for (size_t i = 0; i < SD_COUNT_OF(threads); i++) {
            options.threads = threads[i];
            options.isa = stackdist_isa_name((i + round) % 3);
            assert_gives(options, wanted, i != round);
        }
        free_answer(wanted);
    }
}

TEST(a_size_that_was_not_asked_for_is_unknown_or_right) {
    objects trace = make_objects(UNIFORM, 5000, 200, FIXED, 1);
    stackdist_curve *sparse = profile((stackdist_profiler_options){0}, trace, NULL);
    stackdist_curve *full =
        profile((stackdist_profiler_options){.every_byte_size = true}, trace, NULL);
    size_t unknown = 0;
    for (uint64_t size = 0; size < 15000; size++) {
        uint64_t hits = stackdist_curve_hits(sparse, size);
        unknown += hits == STACKDIST_UNKNOWN;
        if (hits != STACKDIST_UNKNOWN || (size & (size - 1)) == 0)
            assert_int_equal(hits, stackdist_curve_hits(full, size));
    }
    assert_in_range(unknown, 1000, 14000);
    stackdist_curve_destroy(sparse);
    stackdist_curve_destroy(full);
    free(trace.keys);
    free(trace.sizes);
}

TEST(the_program_sizes_caches_in_bytes) {
    write_text("t", "key,size\na,100\nb,300\na,100\nb,200\nb,200\n");
    assert_string_equal(output_of("stackdist distances t --bytes | xargs"),
                        "inf inf 400 400 200\n");
    assert_string_equal(output_of("stackdist curve t --sizes 399B,1K --csv"),
                        "size,hits,misses,hit_ratio,miss_ratio,missed_bytes,byte_miss_ratio\n"
                        "399,1,4,0.2,0.8,700,0.7777777778\n1024,3,2,0.6,0.4,400,0.4444444444\n");
    assert_string_equal(output_of("stackdist curve t --bytes --csv | cut -d, -f1 | xargs"),
                        "size 128 256 400\n");
    assert_string_equal(
        output_of("stackdist curve t --bytes --sizes all --csv | cut -d, -f1 | xargs"),
        "size 200 400\n");
    assert_contains(output_of("stackdist curve t --bytes --sizes 67%% --csv"), "\n201,2,");
    assert_null(strstr(run("stackdist curve t --bytes --summary --plot p.svg")->err, "warning"));
    const outcome *result = run("stackdist curve t --bytes --sample-keys 9");
    assert_contains(result->err, "became smaller in 1 reference,");
    assert_contains(result->err, "below 300 bytes");
    assert_contains(output_of("stackdist verify t --bytes"), "agrees");
    assert_contains(output_of("echo ' L 0,200' | stackdist curve - --sizes 130B --csv"),
                    "\n2,0,4,0,1,128\n");
}

TEST(what_cannot_be_sized_in_bytes_is_refused) {
    write_text("t", "key,size\na,9223372036854775807\nb,1\n");
    assert_refused("stackdist curve t --bytes", 1, "2^63");
    assert_refused("stackdist curve t --sizes 5,1K", 2, "mixes");
    assert_refused("stackdist curve t --bytes --engine level", 2, "reference or cpu or radix");
    assert_refused("stackdist curve t --bytes --max-size 9", 2, "--max-size");
    assert_refused("echo ' L 0,1' | stackdist curve - --bytes --sizes 64", 2, "blocks or bytes");
    assert_refused("stackdist curve example --sizes 1K", 2, "needs objects with sizes");
}

int main(int argc, char **argv) {
    if (argc > 1)
        cmocka_set_test_filter(argv[1]);
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(curves_match_a_simulated_cache),
        cmocka_unit_test(objects_past_the_largest_size_bypass_the_cache),
        cmocka_unit_test(every_instruction_set_agrees_with_the_reference),
        cmocka_unit_test(every_thread_count_agrees_with_the_reference),
        cmocka_unit_test(a_size_that_was_not_asked_for_is_unknown_or_right),
        cmocka_unit_test(the_program_sizes_caches_in_bytes),
        cmocka_unit_test(what_cannot_be_sized_in_bytes_is_refused),
    };
    return cmocka_run_group_tests(tests, enter_scratch, leave_scratch);
}
