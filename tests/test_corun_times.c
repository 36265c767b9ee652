/* Programs that share a cache, interleaved by their timestamps. */
#include "support/lru.h"
#include "support/shell.h"

enum { PROGRAMS = 3, LONGEST = 200, KEYS = 12 };

typedef struct reference {
    uint64_t time;
    size_t program;
    size_t place;
    uint64_t key;
} reference;

typedef struct scenario {
    uint64_t keys[PROGRAMS][LONGEST];
    uint64_t times[PROGRAMS][LONGEST];
    size_t counts[PROGRAMS];
    reference merged[PROGRAMS * LONGEST];
    size_t length;
} scenario;

static int by_time(const void *left, const void *right) {
    const reference *a = left;
    const reference *b = right;
    if (a->time != b->time)
        return a->time < b->time ? -1 : 1;
    return a->program * LONGEST + a->place < b->program * LONGEST + b->place ? -1 : 1;
}

/* Bursts and pauses, with ties, steps back, and at times a program with no references. */
static void make_scenario(scenario *all, uint64_t *random, bool elapsed) {
    all->length = 0;
    for (size_t program = 0; program < PROGRAMS; program++) {
        uint64_t time = UINT64_MAX - 100000 + draw(random, 300);
        uint64_t latest = 0;
        all->counts[program] = program && !draw(random, 5) ? 0 : 1 + draw(random, LONGEST);
        for (size_t i = 0; i < all->counts[program]; i++) {
            time += draw(random, 20) ? draw(random, 4) - 1 : draw(random, 100);
            latest = SD_MAX(latest, time);
            all->times[program][i] = time;
            all->keys[program][i] = draw(random, KEYS);
            all->merged[all->length++] =
                (reference){latest - (elapsed ? all->times[program][0] : 0), program, i,
                            all->keys[program][i] * PROGRAMS + program};
        }
    }
    qsort(all->merged, all->length, sizeof *all->merged, by_time);
}

static stackdist_corun *run_in_pieces(const scenario *all, uint64_t *random, bool elapsed) {
    stackdist_corun_options options = STACKDIST_CORUN_OPTIONS_INIT;
    options.program_count = PROGRAMS;
    options.interleave = elapsed ? "elapsed" : "time";
    stackdist_corun *corun = NULL;
    assert_ok(stackdist_corun_create(&options, &corun, &why));
    stackdist_timed_span spans[PROGRAMS] = {0};
    size_t given[PROGRAMS] = {0};
    for (size_t next = 0; next < PROGRAMS;) {
        size_t count = draw(random, 30);
        count = SD_MIN(count, all->counts[next] - given[next]);
        spans[next] =
            (stackdist_timed_span){all->keys[next] + given[next], all->times[next] + given[next],
                                   count, given[next] + count == all->counts[next]};
        given[next] += count;
        assert_ok(stackdist_corun_push_timed(corun, spans, &next, &why));
    }
    const stackdist_curve *shared = NULL;
    assert_ok(stackdist_corun_finish(corun, &shared, &why));
    return corun;
}

/* Sums each program's distinct keys over all the windows, and returns the total. */
static uint64_t sum_footprints(const scenario *all, size_t window, uint64_t *sums) {
    uint64_t total = 0;
    memset(sums, 0, PROGRAMS * sizeof *sums);
    for (size_t first = 0; first + window <= all->length; first++) {
        bool seen[PROGRAMS * KEYS] = {0};
        for (const reference *at = all->merged + first; at < all->merged + first + window; at++) {
            sums[at->program] += !seen[at->key];
            total += !seen[at->key];
            seen[at->key] = true;
        }
    }
    return total;
}

static void check_size(const scenario *all, const stackdist_corun *corun, size_t size) {
    uint64_t sums[PROGRAMS];
    size_t window = 1;
    while (window < all->length &&
           sum_footprints(all, window + 1, sums) <= size * (all->length - window))
        window++;
    uint64_t total = sum_footprints(all, window, sums);
    stackdist_corun_result wanted[PROGRAMS] = {0};
    size_t last_use[PROGRAMS * KEYS] = {0};
    lru cache = make_lru(size);
    for (size_t now = 1; now <= all->length; now++) {
        const reference *at = &all->merged[now - 1];
        wanted[at->program].misses += !lru_touch(&cache, at->key);
        wanted[at->program].predicted_misses +=
            !last_use[at->key] || now - last_use[at->key] > window;
        last_use[at->key] = now;
    }
    free(cache.lines);
    stackdist_corun_result got[PROGRAMS];
    assert_ok(stackdist_corun_results(corun, size, got, &why));
    for (size_t i = 0; i < PROGRAMS; i++) {
        assert_int_equal(got[i].references, all->counts[i]);
        assert_int_equal(got[i].misses, wanted[i].misses);
        assert_int_equal(got[i].predicted_misses, wanted[i].predicted_misses);
        assert_near(got[i].predicted_share, (double)sums[i] / (double)total, 1e-12);
    }
}

TEST(results_match_a_sort_a_simulated_cache_and_the_footprints_definition) {
    static scenario all;
    for (uint64_t seed = 0; seed < FEWER_IF_SANITIZED(24, 4); seed++) {
        uint64_t random = seed;
        make_scenario(&all, &random, seed % 2);
        stackdist_corun *corun = run_in_pieces(&all, &random, seed % 2);
        for (size_t size = 1; size < 50; size = 3 * size + 1)
            check_size(&all, corun, size);
        stackdist_corun_destroy(corun);
    }
}

TEST(each_interleaving_has_its_own_push) {
    stackdist_timed_span timed = {0};
    stackdist_key_span plain = {0};
    size_t starved = 0;
    for (int by_rates = 0; by_rates < 2; by_rates++) {
        stackdist_corun_options options = STACKDIST_CORUN_OPTIONS_INIT;
        options.program_count = 1;
        options.interleave = by_rates ? "rates" : "time";
        stackdist_corun *corun = NULL;
        assert_ok(stackdist_corun_create(&options, &corun, &why));
        assert_fails(by_rates ? stackdist_corun_push_timed(corun, &timed, &starved, &why)
                              : stackdist_corun_push(corun, &plain, &starved, &why),
                     STACKDIST_ERROR_USAGE, "takes stackdist_corun_push");
        stackdist_corun_destroy(corun);
    }
}

/* The requests span several blocks, and the traces several batches. */
TEST(the_program_agrees_with_the_curve_of_the_sorted_traces) {
    for (int disk = 0; disk < 2; disk++)
        output_of(
            "stackdist generate zipf -n 6e4 --range 900 --seed %d | awk '{ t += $1 %% 50 ? 2 : "
            "4000; print t + %d \",h,%d,Read,\" 16384 * $1 \",\" 4096 * (1 + NR %% 3) \",1\" }' > "
            "%d.msr",
            disk + 1, disk, disk, disk);
    output_of("sort -s -n -t, -k1,1 0.msr 1.msr | stackdist curve - -f msr --sizes 10,300,2000 "
              "--csv | tail -n +2 | cut -d, -f5 > wanted");
    output_of("stackdist corun 0.msr 1.msr -f msr --interleave time --sizes 10,300,2000 --csv | "
              "grep ,all, | cut -d, -f5 | diff - wanted >&2");
}

#define TIMED "stackdist corun --key-column key --sizes 4 --csv "

/* Each loops over 4 keys. One after the other they fit, and together they never hit. */
TEST(programs_that_run_apart_do_not_compete) {
    output_of("for start in 0 100; do seq 0 39 | awk -v start=$start 'BEGIN { print \"time,key\" } "
              "{ print start + $1 \",\" $1 %% 4 }' > $start.csv; done");
    const outcome *result = run(TIMED "0.csv 100.csv --interleave time | cut -d, -f2,3,5");
    assert_contains(result->out, "\n1,40,0.1\n2,40,0.1\nall,80,0.1\n");
    assert_contains(result->err, "100.csv: warning: its times overlap with no other");
    result = run(TIMED "0.csv 100.csv --interleave elapsed | cut -d, -f2,3,5");
    assert_contains(result->out, "\n1,40,1\n2,40,1\nall,80,1\n");
    assert_contains(result->err, "0.csv: warning: 40 references have the same time");
    assert_null(strstr(result->err, "overlap"));
    assert_contains(output_of(TIMED "0.csv 100.csv | cut -d, -f2,3,5"), "\nall,80,1\n");

    write_text("back.csv", "time,key\n5,1\n3,2\n4,1\n6,1\n");
    assert_contains(run(TIMED "back.csv 0.csv --interleave time")->err, "goes back in 2 of");
    write_text("bad.csv", "time,key\n5,1\nsoon,2\n");
    assert_refused(TIMED "0.csv bad.csv --interleave time", 1, "soon");
    assert_refused("stackdist corun example example --interleave time", 2, "needs times");
    assert_refused(TIMED "0.csv 0.csv --interleave time --rates 1,2", 2, "cannot be combined");
    assert_refused(TIMED "0.csv 0.csv --interleave random", 2, "elapsed");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(results_match_a_sort_a_simulated_cache_and_the_footprints_definition),
        cmocka_unit_test(each_interleaving_has_its_own_push),
        cmocka_unit_test(the_program_agrees_with_the_curve_of_the_sorted_traces),
        cmocka_unit_test(programs_that_run_apart_do_not_compete),
    };
    return cmocka_run_group_tests(tests, enter_scratch, leave_scratch);
}
