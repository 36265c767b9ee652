/* Interning by fingerprint. */
#include "base/key_map.h"
#include "base/sampling.h"
#include "support/shell.h"
#include "trace/trace.h"

enum { BATCH = 500, BATCHES = 200, STRINGS = 30000 };

/* Fingerprints that differ in one part alone, or lie in the names' range, or are numbers'. */
static sd_fingerprint awkward_fingerprint(uint64_t string) {
    uint64_t base = sd_hash(string / 6, 1);
    switch (string % 6) {
    case 0:
        return (sd_fingerprint){base, 7};
    case 1:
        return (sd_fingerprint){base, 8};
    case 2:
        return (sd_fingerprint){base ^ 1, 7};
    case 3:
        return (sd_fingerprint){(uint64_t)SD_NAME_PREFIX << 48 | string / 6 << 16, 0};
    case 4:
        return sd_fingerprint_of_number((uint64_t)SD_NAME_PREFIX << 32 | string / 6);
    default:
        return sd_fingerprint_of_number((uint64_t)(SD_NAME_PREFIX - 1) << 32 | string / 6);
    }
}

typedef struct interning {
    sd_fingerprint_set *set;
    uint64_t *strings;
    uint64_t *keys;
} interning;

static void intern_batch(void *context, size_t task, size_t worker) {
    (void)worker;
    const interning *job = context;
    sd_key_request requests[2 * BATCH + SD_REQUEST_SLACK];
    for (size_t i = 0; i < BATCH; i++)
        requests[i] = (sd_key_request){awkward_fingerprint(job->strings[task * BATCH + i]), i};
    if (sd_fingerprint_keys(job->set, requests, BATCH, job->keys + task * BATCH, NULL) !=
        STACKDIST_OK)
        abort();
}

/* Whether each value of `from` always has the same one of `to` beside it. */
static bool determines(const uint64_t *from, const uint64_t *to, size_t count) {
    sd_key_map first_places;
    sd_key_map_init(&first_places, sizeof(size_t));
    bool holds = true;
    for (size_t i = 0; i < count; i++) {
        size_t *first = sd_key_map_entry(&first_places, from[i], NULL);
        *first = *first ? *first : i + 1;
        holds &= to[*first - 1] == to[i];
    }
    sd_key_map_release(&first_places);
    return holds;
}

TEST(colliding_fingerprints_keep_keys_of_their_own_on_any_threads) {
    for (size_t threads = 1; threads <= 40; threads += threads < 3 ? 1 : 37) {
        interning job = {.strings = checked_calloc(BATCH * BATCHES, sizeof(uint64_t)),
                         .keys = checked_calloc(BATCH * BATCHES, sizeof(uint64_t))};
        uint64_t random = threads;
        for (size_t i = 0; i < BATCH * BATCHES; i++)
            job.strings[i] = draw(&random, STRINGS);
        sd_pool *pool = NULL;
        assert_ok(stackdist_pool_create(SD_MIN(threads, 4), &pool, &why));
        assert_ok(sd_fingerprint_set_create(threads, (sd_sample_bound){.threshold = UINT64_MAX},
                                            &job.set, &why));
        sd_pool_run(pool, intern_batch, &job, BATCHES);
        assert_true(determines(job.strings, job.keys, BATCH * BATCHES));
        assert_true(determines(job.keys, job.strings, BATCH * BATCHES));
        sd_fingerprint_set_destroy(job.set);
        stackdist_pool_destroy(pool);
        free(job.strings);
        free(job.keys);
    }
}

TEST(a_sample_forgets_the_strings_that_it_cannot_take) {
    output_of("seq -f key-%%.0f 300000 > t");
    for (int by_rate = 0; by_rate < 2; by_rate++) {
        stackdist_trace_options options = {.struct_size = sizeof options,
                                           .hash_strings = true,
                                           .chunk_size = 4096,
                                           .sample_keys = by_rate ? 0 : 1000,
                                           .sample_rate = by_rate ? 0.01 : 0};
        stackdist_trace *trace = NULL;
        const stackdist_batch *batch = NULL;
        assert_ok(stackdist_trace_open("t", &options, &trace, &why));
        do
            assert_ok(stackdist_trace_read(trace, &batch, &why));
        while (batch->count > 0);
        assert_in_range(sd_fingerprint_count(sd_trace_keys(trace)->fingerprints),
                        by_rate ? 2700 : 1001, by_rate ? 3300 : 6000);
        stackdist_trace_close(trace);
    }
}

TEST(a_sample_of_strings_is_the_same_in_every_run_and_near_the_exact_curve) {
    output_of("stackdist generate zipf -n 3e5 --range 1e5 --exponent 0.6 | sed 's/^/key-/' > t");
    const char *command = "stackdist curve t --sizes 30000 --csv";
    output_of("cmp <(%s --sample-keys 4000 --threads 1) <(%s --sample-keys 4000 --threads 3)",
              command, command);
    output_of("! cmp <(%s --sample-keys 4000) <(%s --sample-keys 4000 --seed 2)", command, command);
    double exact = strtod(output_of("%s | tail -1 | cut -d, -f4", command), NULL);
    assert_near(strtod(output_of("%s --sample-keys 4000 | tail -1 | cut -d, -f4", command), NULL),
                exact, 0.03);
}

/* An argument runs only the tests whose names match it. */
int main(int argc, char **argv) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(colliding_fingerprints_keep_keys_of_their_own_on_any_threads),
        cmocka_unit_test(a_sample_forgets_the_strings_that_it_cannot_take),
        cmocka_unit_test(a_sample_of_strings_is_the_same_in_every_run_and_near_the_exact_curve),
    };
    cmocka_set_test_filter(argc > 1 ? argv[1] : "*");
    return cmocka_run_group_tests(tests, enter_scratch, leave_scratch);
}
