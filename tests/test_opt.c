/* Belady's MIN at every size. */
#include "engine/opt/bit_tree.h"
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

static void assert_optimal(workload kind, size_t count, uint64_t range, uint64_t seed) {
    uint64_t *keys = make_workload(kind, count, range, seed);
    size_t *next = next_uses(keys, count);
    stackdist_profiler_options options = {.struct_size = sizeof options,
                                          .policy = "opt",
                                          .threads = 1 + seed % 4,
                                          .warmup = seed % 3 ? 0 : count / 4};
    stackdist_profiler *profiler = NULL;
    assert_ok(stackdist_profiler_create(&options, &profiler, &why));
    const size_t ends[] = {0, count / 3, count};
    for (size_t part = 1; part < SD_COUNT_OF(ends); part++) {
        stackdist_curve *curve = NULL;
        assert_ok(stackdist_profiler_push(profiler, keys + ends[part - 1],
                                          ends[part] - ends[part - 1], NULL, &why));
        assert_ok(stackdist_profiler_curve(profiler, &curve, &why));
        assert_int_equal(stackdist_curve_references(curve), ends[part] - options.warmup);
        for (size_t size = 1; size <= stackdist_curve_extent(curve) + 1;
             size += count > 1000 ? 1 + size / 2 : 1)
            assert_int_equal(stackdist_curve_hits(curve, size),
                             simulate(next, ends[part], size, options.warmup));
        stackdist_curve_destroy(curve);
    }
    stackdist_profiler_destroy(profiler);
    free(keys);
    free(next);
}

TEST(every_size_matches_a_simulated_cache) {
    for (uint64_t seed = 0; seed < 210; seed++)
        assert_optimal(seed % WORKLOAD_COUNT, 1 + 4 * seed, 1 + seed * 7 % 90, seed);
}

TEST(every_thread_count_matches_on_long_traces) {
    for (uint64_t seed = 0; seed < WORKLOAD_COUNT; seed++)
        assert_optimal(seed, 30000, 700, seed);
}

TEST(the_program_shows_the_headroom) {
    output_of("stackdist generate loop --range 3 -n 10 -o t");
    assert_string_equal(
        output_of("stackdist curve - --policy opt,lru --sizes 2 --csv --plot p.svg < t"),
        "size,hits,misses,hit_ratio,miss_ratio,policy,headroom\n2,0,10,0,1,lru,0.4\n2,4,6,0.4,0.6,"
        "opt,0.4\n");
    assert_contains(output_of("cat p.svg"), ">opt<");
    assert_refused("stackdist curve t --policy fifo", 2, "lru, opt");
    assert_refused("stackdist curve t --policy opt --engine radix", 2, "not on radix");
    assert_refused("stackdist curve t --policy lru,opt --max-size 2", 2, "--max-size");
    assert_refused("stackdist curve t --policy opt --sample-rate 0.5", 2, "sampling");
    assert_refused("stackdist curve t --policy opt --device 0", 2, "device");
    assert_refused("stackdist curve t --policy opt --verify", 2, "--verify");
    assert_refused("echo key,size:a,1 | tr : '\\n' | stackdist curve - --policy opt --bytes", 2,
                   "object bytes");
}

/* Traces long enough for the taller ones would take too long here. */
TEST(a_bit_tree_of_each_height_gives_up_its_greatest) {
    static const size_t counts[] = {64, 4096, 4097, (1 << 18) + 1, (1 << 24) + 1, (1U << 30) + 1};
    for (size_t c = 0; c < SD_COUNT_OF(counts); c++) {
        uint64_t *words = checked_calloc(sd_bit_tree_words(counts[c]), sizeof *words);
        unsigned height = sd_bit_tree_height(counts[c]);
        sd_bit_tree tree = sd_bit_tree_in(words, counts[c], height);
        const size_t numbers[] = {counts[c] - 1, counts[c] - 2, counts[c] / 3, 1, 0};
        for (size_t i = 0; i < SD_COUNT_OF(numbers); i++)
            sd_bit_tree_add_if(&tree, numbers[i], 1, height);
        sd_bit_tree_add_if(&tree, counts[c] / 2, 0, height);
        for (size_t i = 0; i < SD_COUNT_OF(numbers); i++) {
            assert_true(words[numbers[i] / 64] >> numbers[i] % 64 & 1);
            sd_bit_tree_remove_greatest(&tree, height);
            assert_false(words[numbers[i] / 64] >> numbers[i] % 64 & 1);
        }
        assert_int_equal(tree.root, 0);
        free(words);
    }
}

int main(int argc, char **argv) {
    if (argc > 1)
        cmocka_set_test_filter(argv[1]);
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_size_matches_a_simulated_cache),
        cmocka_unit_test(every_thread_count_matches_on_long_traces),
        cmocka_unit_test(the_program_shows_the_headroom),
        cmocka_unit_test(a_bit_tree_of_each_height_gives_up_its_greatest),
    };
    return cmocka_run_group_tests(tests, enter_scratch, leave_scratch);
}
