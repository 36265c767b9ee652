#include <math.h>

#include "support/check.h"

enum { DRAWS = 200000, RANGE = 20 };

static uint64_t *generate(const char *pattern, double exponent, uint64_t seed, size_t batch) {
    stackdist_generator_options options = STACKDIST_GENERATOR_OPTIONS_INIT;
    options.pattern = pattern;
    options.range = RANGE;
    options.exponent = exponent;
    options.seed = seed;
    stackdist_generator *generator = NULL;
    assert_ok(stackdist_generator_create(&options, &generator, &why));
    uint64_t *keys = checked_calloc(DRAWS, sizeof *keys);
    for (size_t done = 0; done < DRAWS; done += batch)
        stackdist_generator_fill(generator, keys + done, batch);
    stackdist_generator_destroy(generator);
    return keys;
}

static void assert_power_law(const char *pattern, double exponent) {
    uint64_t *keys = generate(pattern, exponent, 7, DRAWS);
    double counts[RANGE] = {0};
    for (size_t i = 0; i < DRAWS; i++) {
        assert_in_range(keys[i], 0, RANGE - 1);
        counts[keys[i]]++;
    }
    double total_weight = 0;
    for (int rank = 1; rank <= RANGE; rank++)
        total_weight += pow(rank, -exponent);
    for (int rank = 1; rank <= RANGE; rank++) {
        double expected = DRAWS * pow(rank, -exponent) / total_weight;
        assert_near(counts[rank - 1], expected, 4 * sqrt(expected));
    }
    free(keys);
}

TEST(frequencies_follow_the_law) {
    assert_power_law("uniform", 0);
    assert_power_law("zipf", 0.5);
    assert_power_law("zipf", 1);
    assert_power_law("zipf", 2.5);
}

TEST(a_loop_counts_round) {
    uint64_t *keys = generate("loop", 0, 0, 8);
    for (size_t i = 0; i < DRAWS; i++)
        assert_int_equal(keys[i], i % RANGE);
    free(keys);
}

TEST(the_seed_alone_decides) {
    uint64_t *whole = generate("zipf", 1, 5, DRAWS);
    uint64_t *pieces = generate("zipf", 1, 5, 10);
    uint64_t *other = generate("zipf", 1, 6, DRAWS);
    assert_memory_equal(whole, pieces, DRAWS * sizeof *whole);
    assert_memory_not_equal(whole, other, DRAWS * sizeof *whole);
    free(whole);
    free(pieces);
    free(other);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(frequencies_follow_the_law),
        cmocka_unit_test(a_loop_counts_round),
        cmocka_unit_test(the_seed_alone_decides),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
