/* What the manual concludes from the sample programs. */
#include "support/shell.h"

typedef struct misses {
    double small_cache;
    double cold;
} misses;

static misses misses_of(const char *table, const char *data, const char *computation,
                        const char *allocator) {
    char start[64];
    int length = snprintf(start, sizeof start, "\n%s %s %s ", data, computation, allocator);
    assert_contains(table, start);
    char *rest = NULL;
    double small_cache = strtod(strstr(table, start) + length, &rest);
    return (misses){small_cache, strtod(rest, NULL)};
}

/* The program also checks its forces in each variant. */
TEST(reordering_and_packing_the_particles_save_misses) {
    enum { PARTICLES = 1024 };
    const char *table =
        output_of("$SOURCE/samples/compare-nbody $BUILD %d 8KiB,1MiB > table && tr -s ' ' < table",
                  PARTICLES);
    misses original = misses_of(table, "original", "original", "pool");
    misses data = misses_of(table, "curve", "original", "pool");
    misses computation = misses_of(table, "original", "curve", "pool");
    misses both = misses_of(table, "curve", "curve", "pool");
    misses with_headers = misses_of(table, "curve", "curve", "malloc");
    assert_true(misses_of(table, "first-touch", "original", "pool").small_cache <
                original.small_cache);
    assert_true(misses_of(table, "original", "blocking", "pool").small_cache <
                original.small_cache);
    assert_true(data.small_cache < original.small_cache);
    assert_true(computation.small_cache < data.small_cache);
    assert_true(both.small_cache < computation.small_cache);
    assert_true(both.small_cache < with_headers.small_cache);
    /* No order changes how much data there is; malloc adds at least 8 bytes to each particle. */
    assert_near(both.cold, original.cold, 2);
    assert_true(with_headers.cold >= both.cold + PARTICLES * 8.0 / 64 - 2);
}

static double optimal_cost(const char *trace, const char *machine, int page_size) {
    return strtod(output_of("stackdist numa %s --machine %s --page-size %d --csv | tail -1 | cut "
                            "-d, -f3",
                            trace, machine, page_size),
                  NULL);
}

TEST(false_sharing_makes_large_pages_costly) {
    enum { SIZE = 64, ROW = SIZE * sizeof(int) };
    output_of(
        "for rows in BANDS CYCLIC; do cc -O2 -fsanitize=thread -D$rows -c "
        "$SOURCE/samples/programs/parallel_matmul.c -o m.o && cc -pthread m.o -L$BUILD "
        "-Wl,-rpath,$BUILD -lstackdist_record && STACKDIST_TRACE=$rows ./a.out %d || exit; done",
        SIZE);
    /* With a row to a page, the two differ only in which pages a thread has. */
    double unshared = optimal_cost("CYCLIC", "high-latency", ROW);
    assert_near(optimal_cost("BANDS", "high-latency", ROW), unshared, 0.01);
    assert_true(optimal_cost("BANDS", "high-latency", 8 * ROW) < unshared);
    double growth = optimal_cost("CYCLIC", "high-latency", 8 * ROW) / unshared;
    double butterfly_growth =
        optimal_cost("CYCLIC", "butterfly", 8 * ROW) / optimal_cost("CYCLIC", "butterfly", ROW);
    /* How much depends on how the threads interleave. */
    assert_true(growth > 1 && growth > butterfly_growth);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(reordering_and_packing_the_particles_save_misses),
        cmocka_unit_test(false_sharing_makes_large_pages_costly),
    };
    return cmocka_run_group_tests(tests, enter_scratch, leave_scratch);
}
