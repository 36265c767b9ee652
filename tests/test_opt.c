/* Belady's MIN at every size. */
#include "policy/opt/bit_tree.h"
#include "support/shell.h"

static size_t *next_uses(const uint64_t *keys, size_t count) {
    size_t *next = checked_calloc(count, sizeof *next);
    for (size_t t = 0; t < count; t++) {
        for (next[t] = t + 1; next[t] < count && keys[next[t]] != keys[t];)
            next[t]++;
    }
    return next;
}

/* The cache holds each key's next use, and evicts the furthest. */
static uint64_t simulate(const size_t *next, size_t count, size_t size, size_t warmup) {
    size_t *cache = checked_calloc(size, sizeof *cache);
    size_t used = 0;
    uint64_t hits = 0;
    for (size_t t = 0; t < count; t++) {
        size_t at = 0;
        size_t furthest = 0;
        for (; at < used && cache[at] != t; at++)
            furthest = cache[at] > cache[furthest] ? at : furthest;
        hits += at < used && t >= warmup;
        used += at == used && used < size;
        cache[at < size ? at : furthest] = next[t];
    }
    free(cache);
    return hits;
}

/* Reads the curve three times. It checks every size, or sizes that grow by half if `sparse`. */
static void assert_optimal(const uint64_t *keys, size_t count, uint64_t seed, bool sparse) {
    static const uint64_t threads[] = {1, 2, 3, 4, 30};
    size_t *next = next_uses(keys, count);
    stackdist_profiler_options options = {.struct_size = sizeof options,
                                          .policy = "opt",
                                          .threads = threads[seed % SD_COUNT_OF(threads)],
                                          .warmup = seed % 3 ? 0 : count / 4};
    stackdist_profiler *profiler = NULL;
    assert_ok(stackdist_profiler_create(&options, &profiler, &why));
    const size_t ends[] = {0, count / 3, count - 1, count};
    for (size_t part = 1; part < SD_COUNT_OF(ends); part++) {
        stackdist_curve *curve = NULL;
        assert_ok(stackdist_profiler_push(profiler, keys + ends[part - 1],
                                          ends[part] - ends[part - 1], NULL, &why));
        assert_ok(stackdist_profiler_curve(profiler, &curve, &why));
        assert_int_equal(stackdist_curve_references(curve), ends[part] - options.warmup);
        for (size_t size = 1; size <= stackdist_curve_extent(curve) + 1;
             size += sparse ? 1 + size / 2 : 1)
            assert_int_equal(stackdist_curve_hits(curve, size),
                             simulate(next, ends[part], size, options.warmup));
        stackdist_curve_destroy(curve);
    }
    stackdist_profiler_destroy(profiler);
    free(next);
}

static void assert_optimal_on(workload kind, size_t count, uint64_t range, uint64_t seed) {
    uint64_t *keys = make_workload(kind, count, range, seed);
    assert_optimal(keys, count, seed, count > 1000);
    free(keys);
}

TEST(every_size_matches_a_simulated_cache) {
    for (uint64_t seed = 0; seed < 210; seed++)
        assert_optimal_on(seed % WORKLOAD_COUNT, 1 + 4 * seed, 1 + seed * 7 % 90, seed);
}

TEST(every_thread_count_matches_on_long_traces) {
    for (uint64_t seed = 0; seed < WORKLOAD_COUNT; seed++)
        assert_optimal_on(seed, 30000, 700, seed);
}

/* Loops give runs of equal bins, which the bounds solve, and stray keys put steps among them. */
TEST(every_size_matches_on_loops_with_stray_keys) {
    enum { COUNT = 1500 };
    for (uint64_t seed = 0; seed < 60; seed++) {
        uint64_t *keys = make_workload(UNIFORM, COUNT, 2 + seed * 37 % 300, seed);
        for (size_t t = 0; t < COUNT; t++) {
            if (t % (2 + seed * seed % 101) != 0)
                keys[t] = t % (t < seed * 25 ? 3 + seed : 20 + seed * 13 % 130);
        }
        assert_optimal(keys, COUNT, seed, false);
        free(keys);
    }
}

/* A range of these has over 4096 intervals, and the trace needs a bit tree of three bitmaps. */
TEST(a_trace_with_tall_bit_trees_matches) {
    assert_optimal_on(UNIFORM, 300000, 24, 1);
}

TEST(the_program_shows_the_headroom) {
    output_of("stackdist generate loop --range 3 -n 10 -o t");
    assert_string_equal(
        output_of("stackdist curve - --policy opt,lru --sizes 2 --csv --plot p.svg < t"),
        "size,hits,misses,hit_ratio,miss_ratio,policy,headroom\n2,0,10,0,1,lru,0.4\n2,4,6,0.4,0.6,"
        "opt,0.4\n");
    assert_contains(output_of("cat p.svg"), ">opt<");
    assert_refused("stackdist curve t --policy mru", 2, "lru, opt");
    assert_refused("stackdist curve t --policy opt --engine radix", 2, "not on radix");
    assert_refused("stackdist curve t --policy lru,opt --max-size 2", 2, "--max-size");
    assert_refused("stackdist curve t --policy opt --sample-rate 0.5", 2, "sampling");
    assert_refused("stackdist curve t --policy opt --device 0", 2, "device");
    assert_refused("stackdist curve t --policy opt --verify", 2, "--verify");
    assert_refused("echo key,size:a,1 | tr : '\\n' | stackdist curve - --policy opt --bytes", 2,
                   "object bytes");
}

static void assert_removes_in_order(size_t count, bool by_limit) {
    uint64_t *words = checked_calloc(sd_bit_tree_words(count), sizeof *words);
    unsigned height = sd_bit_tree_height(count);
    sd_bit_tree tree = sd_bit_tree_in(words, count, height);
    const size_t numbers[] = {count - 1, count - 2, count / 3, 2, 1};
    for (size_t i = 0; i < SD_COUNT_OF(numbers); i++) {
        words[numbers[i] / 64] |= (uint64_t)1 << numbers[i] % 64;
        sd_bit_tree_mark_word(&tree, numbers[i] / 64, height);
    }
    assert_int_equal(sd_bit_tree_least_from(&tree, 0), 1);
    assert_false(sd_bit_tree_remove_at_most(&tree, 0, height));
    for (size_t i = 0; i < SD_COUNT_OF(numbers); i++) {
        size_t number = numbers[by_limit ? (i + 2) % SD_COUNT_OF(numbers) : i];
        assert_true(words[number / 64] >> number % 64 & 1);
        if (by_limit)
            assert_true(sd_bit_tree_remove_at_most(&tree, i < 3 ? count - 3 : count - 1, height));
        else
            sd_bit_tree_remove_greatest(&tree, height);
        assert_false(words[number / 64] >> number % 64 & 1);
    }
    assert_int_equal(tree.root, 0);
    free(words);
}

/* Traces long enough for the taller ones would take too long here. */
TEST(a_bit_tree_of_each_height_gives_up_its_greatest) {
    static const size_t counts[] = {64, 4096, 4097, (1 << 18) + 1, (1 << 24) + 1, (1U << 30) + 1};
    for (size_t c = 0; c < SD_COUNT_OF(counts); c++) {
        assert_removes_in_order(counts[c], false);
        assert_removes_in_order(counts[c], true);
    }
}

int main(int argc, char **argv) {
    if (argc > 1)
        cmocka_set_test_filter(argv[1]);
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_size_matches_a_simulated_cache),
        cmocka_unit_test(every_thread_count_matches_on_long_traces),
        cmocka_unit_test(every_size_matches_on_loops_with_stray_keys),
        cmocka_unit_test(a_trace_with_tall_bit_trees_matches),
        cmocka_unit_test(the_program_shows_the_headroom),
        cmocka_unit_test(a_bit_tree_of_each_height_gives_up_its_greatest),
    };
    return cmocka_run_group_tests(tests, enter_scratch, leave_scratch);
}
