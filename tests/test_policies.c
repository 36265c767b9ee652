/* The policies that are simulated at each size: against cases worked out from their rules, and the
 * tuned code against the plain. */
#include "policy/policies.h"
#include "support/store.h"

#define SIMULATED "fifo,clock,sieve,s3fifo,arc,lfu,2q,w-tinylfu"

/* Each key is a letter. The answer has, for each reference, whether it hits. */
static void assert_hits(const char *options, const char *keys, const char *hits) {
    const char *const engines[] = {"reference", "cpu", "cpu --cache key-value"};
    for (size_t i = 0; i < SD_COUNT_OF(engines); i++)
        assert_string_equal(
            output_of("(echo op,key; echo %s | fold -w1 | sed s/^/get,/) | stackdist curve - --csv "
                      "--interval 1 --engine %s %s | tail -n +2 | cut -d, -f2 | tr -d '\\n'",
                      keys, engines[i], options),
            hits);
}

TEST(fifo_shows_beladys_anomaly) {
    assert_hits("--policy fifo --sizes 3", "abcdabeabcde", "000000011001");
    assert_hits("--policy fifo --sizes 4", "abcdabeabcde", "000011000000");
}

/* After d, CLOCK has c a d and SIEVE a c d with its hand on c. So CLOCK loses a to f, and SIEVE d.
 */
TEST(clock_moves_what_sieve_leaves_in_place) {
    assert_hits("--policy clock --sizes 3", "abcadefa", "00010000");
    assert_hits("--policy sieve --sizes 3", "abcadefa", "00010001");
}

/* b reaches two references before a does, so it leaves first. */
TEST(lfu_evicts_the_first_to_reach_a_count) {
    assert_hits("--policy lfu --sizes 2", "abbacab", "0011010");
}

/* a returns as a ghost, enters the main part, and outlasts a scan. */
TEST(ghosts_bring_a_key_into_the_main_part) {
    assert_hits("--policy 2q --sizes 4", "abcdeafghija", "000000000001");
    assert_hits("--policy s3fifo --s3fifo-small 0.5 --sizes 4", "abcdeafghija", "000000000001");
    assert_hits("--policy arc --sizes 2", "aabcdea", "0100001");
}

/* c is refused until it has been more frequent than the victim. */
TEST(tinylfu_admits_only_what_is_more_frequent) {
    assert_hits("--policy w-tinylfu --sizes 2", "ababcccc", "00110001");
}

TEST(the_tuned_code_agrees_with_the_plain) {
    const char *const options[] = {
        "--sizes 1,2,3,9,10,31,64,65,130,257,600,900,1500,2000,2500,2999,5000",
        "--sizes 1,12,100,700 --cache key-value --group-by tenant --warmup 500",
        "--sizes 1B,50B,999B,3K,40K,1M --tinylfu-window 0.3",
        "--sizes 200B,3K,40K --cache key-value --object-overhead 3 --interval 9000",
        "--sizes 30,400 --ttl 50 --s3fifo-hits 1 --twoq-in 0.9 --tinylfu-period 2",
        "--sizes 4K,30K --s3fifo-small 1 --twoq-ghosts 0 --tinylfu-window 1 --tinylfu-probation 0",
        "--sizes 100,2000 --group-by tenant --separate",
    };
    for (size_t i = 0; i < SD_COUNT_OF(options); i++) {
        make_store_load(i, FEWER_IF_SANITIZED(50000, 12000), 3000);
        assert_contains(run("stackdist curve t --policy " SIMULATED
                            " --verify --threads %zu -o out %s",
                            1 + i % 3, options[i])
                            ->err,
                        "confirms the curve");
    }
    assert_contains(output_of("stackdist verify t --policy sieve,arc --limit 3000 --csv"),
                    "agrees,3000");
}

TEST(fifo_counts_past_31_bits) {
    enum { KEYS = 7, CAPACITY = 3 };
    const sd_policy *fifo = sd_policy_at(2);
    assert_string_equal(fifo->name, "fifo");
    sd_bit_caches caches = {.count = 1, .rings = {{.capacity = CAPACITY, .end = 1 << 29}}};
    assert_ok(sd_bit_caches_reserve(&caches, &fifo->across_sizes, KEYS, &why));
    const uint32_t ids[2][4 + SD_IDS_AHEAD] = {{0, 1, 2, 3}, {1, 3, 0, 1}};
    sd_hit_mask hits[4];
    for (size_t i = 0; i < 2; i++) {
        fifo->across_sizes.serve(&caches, &(sd_numbered){{.count = 4}, ids[i], KEYS}, hits);
        caches.requests = SD_LARGEST_BIT_CACHE;
    }
    assert_memory_equal(hits, ((sd_hit_mask[]){1, 1, 0, 0}), sizeof hits);
    assert_int_equal(caches.rings[0].end, 2);
    sd_bit_caches_release(&caches);
}

TEST(default_sizes_need_no_count_of_the_keys) {
    assert_string_equal(output_of("cat example | stackdist curve - --policy opt,fifo,lru --csv | "
                                  "cut -d, -f1,2,6 | xargs"),
                        "size,hits,policy 1,3,opt 2,6,opt 4,7,opt 1,3,fifo 2,5,fifo 4,7,fifo "
                        "1,3,lru 2,5,lru 4,7,lru\n");
    assert_string_equal(
        output_of("stackdist curve example --policy all --sizes 1 --csv | cut -d, -f6 | xargs"),
        "policy lru opt\n");
    assert_string_equal(
        output_of(
            "cat example | stackdist curve - --policy clock --sizes 100%% --csv | cut -d, -f1,2"),
        "size,hits\n3,7\n");
}

TEST(a_target_is_the_smallest_size_tried) {
    const outcome *result = run(
        "stackdist curve example --policy fifo --target-hit-ratio 0.6,0.9 --csv | cut -d, -f1,2");
    assert_string_equal(result->out, "size,hits\n4,7\n,7\n");
    assert_contains(result->err, "among those that were simulated");
    assert_contains(
        output_of("stackdist curve example --policy fifo --target-hit-ratio 0.6 --sizes 9,3 --csv"),
        "\n3,7,");
}

TEST(the_summary_names_the_best_policy) {
    const char *summary =
        output_of("printf '%%s\\n' a b c a d e f a | stackdist curve - --summary --sizes 3 "
                  "--policy lru,clock,sieve,opt | tail -n 2 | xargs");
    assert_string_equal(
        summary,
        "size lru clock sieve opt best below_opt 3 0.1250 0.1250 0.2500 0.2500 sieve 0.0000\n");
}

TEST(a_policy_that_refuses_objects_may_beat_the_optimum) {
    assert_contains(
        output_of(
            "printf '%%s\\n' a b a b | stackdist curve - --sizes 1 --policy w-tinylfu,opt --csv"),
        ",w-tinylfu,-0.25");
}

TEST(what_a_simulation_cannot_do_is_refused) {
    assert_refused("stackdist curve example --policy arc --sizes all", 2, "--sizes all");
    assert_refused("stackdist curve example --policy arc --engine radix", 2, "reference or cpu");
    assert_refused("stackdist curve example --policy arc --max-size 9", 2, "--max-size");
    assert_refused("stackdist curve example --s3fifo-small 0.2", 2, "needs --policy s3fifo");
    assert_refused("stackdist curve example --policy 2q --twoq-in 2", 2, "from 0 to 1");
    assert_refused("stackdist curve example --policy s3fifo --s3fifo-hits 1.5", 2, "whole number");
    assert_refused("stackdist curve example --ttl 5", 2, "time");
    stackdist_profiler_options options = STACKDIST_PROFILER_OPTIONS_INIT;
    options.policy = "fifo";
    stackdist_profiler *profiler = NULL;
    assert_fails(stackdist_profiler_create(&options, &profiler, &why), STACKDIST_ERROR_USAGE,
                 "lru or opt");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(fifo_shows_beladys_anomaly),
        cmocka_unit_test(clock_moves_what_sieve_leaves_in_place),
        cmocka_unit_test(lfu_evicts_the_first_to_reach_a_count),
        cmocka_unit_test(ghosts_bring_a_key_into_the_main_part),
        cmocka_unit_test(tinylfu_admits_only_what_is_more_frequent),
        cmocka_unit_test(the_tuned_code_agrees_with_the_plain),
        cmocka_unit_test(fifo_counts_past_31_bits),
        cmocka_unit_test(default_sizes_need_no_count_of_the_keys),
        cmocka_unit_test(a_target_is_the_smallest_size_tried),
        cmocka_unit_test(the_summary_names_the_best_policy),
        cmocka_unit_test(a_policy_that_refuses_objects_may_beat_the_optimum),
        cmocka_unit_test(what_a_simulation_cannot_do_is_refused),
    };
    return cmocka_run_group_tests(tests, enter_scratch, leave_scratch);
}
