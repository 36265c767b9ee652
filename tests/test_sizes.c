#include "support/agreement.h"

static void assert_sizes(const char *text, uint64_t block_size, const char *wanted) {
    /* 21 keys, with reuses at distances 21 and 2. */
    uint64_t keys[23] = {[21] = 0, [22] = 20};
    for (size_t i = 0; i < 21; i++)
        keys[i] = i;
    stackdist_curve *curve = curve_of(keys, SD_COUNT_OF(keys), 0);
    stackdist_sizes *sizes = NULL;
    const uint64_t *values = NULL;
    size_t count = 0;
    assert_ok(stackdist_sizes_parse(text, &sizes, &why));
    assert_ok(stackdist_sizes_in_blocks(sizes, block_size, &why));
    assert_ok(stackdist_sizes_resolve(sizes, curve, &values, &count, &why));
    char got[256] = "";
    for (size_t i = 0; i < count; i++)
        snprintf(got + strlen(got), 32, "%s%llu", i ? " " : "", (unsigned long long)values[i]);
    assert_string_equal(got, wanted);
    stackdist_sizes_destroy(sizes);
    stackdist_curve_destroy(curve);
}

TEST(lists_mean_what_they_say) {
    assert_sizes(NULL, 0, "1 2 4 8 16 21");
    assert_sizes("ALL", 0, "2 21");
    assert_sizes("7, 3,1e3,2.5e6", 0, "7 3 1000 2500000");
    assert_sizes("100%,50%,0.1%,200%", 0, "21 10 1 42");
    assert_sizes("32KiB,1k,1.5 MB,1G,100B", 64, "512 16 24576 16777216 1");
}

TEST(bad_lists_are_refused) {
    static const char *const bad[] = {"",
                                      "1,",
                                      "x",
                                      "-1",
                                      "1.5",
                                      "0",
                                      "0%",
                                      "1e30",
                                      "4Q",
                                      "1..2",
                                      "18446744073709551616",
                                      "99999999P",
                                      "0.5B",
                                      "1,all"};
    stackdist_sizes *sizes = NULL;
    for (size_t i = 0; i < SD_COUNT_OF(bad); i++)
        assert_fails(stackdist_sizes_parse(bad[i], &sizes, &why), STACKDIST_ERROR_USAGE, "");
    assert_ok(stackdist_sizes_parse("3B", &sizes, &why));
    assert_fails(stackdist_sizes_in_blocks(sizes, 64, &why), STACKDIST_ERROR_USAGE, "one block");
    stackdist_sizes_destroy(sizes);
}

TEST(counts_and_bytes_are_exact) {
    uint64_t value = 0;
    assert_ok(stackdist_parse_count("18446744073709551615", &value, &why));
    assert_int_equal(value, UINT64_MAX);
    assert_ok(stackdist_parse_count("4.3e9", &value, &why));
    assert_int_equal(value, 4300000000);
    assert_ok(stackdist_parse_bytes("3TiB", &value, &why));
    assert_int_equal(value, 3ULL << 40);
    assert_fails(stackdist_parse_count("4K", &value, &why), STACKDIST_ERROR_USAGE, "whole number");
    assert_fails(stackdist_parse_bytes("4%", &value, &why), STACKDIST_ERROR_USAGE, "bytes");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(lists_mean_what_they_say),
        cmocka_unit_test(bad_lists_are_refused),
        cmocka_unit_test(counts_and_bytes_are_exact),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
