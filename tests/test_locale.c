/* The library under a locale in which I is not the capital of i, and the decimal point is a comma.
 */
#include <locale.h>

#include "base/quantity.h"
#include "support/shell.h"

static int enter_turkey(void **state) {
    if (enter_scratch(state) != 0)
        return -1;
    output_of("localedef -i tr_TR -f ISO-8859-9 ./tr_TEST");
    setenv("LOCPATH", ".", 1);
    /* A sanitizer's strncasecmp knows no locale, but the decimal point still shows this one. */
    return setlocale(LC_ALL, "tr_TEST") && *localeconv()->decimal_point == ',' ? 0 : -1;
}

TEST(names_in_capitals_are_found) {
    write_text("t", "OBJ_ID,SIZE,OPERATION\n1,10,WRITE\n1,10,DISCARD\n");
    stackdist_trace_options options = {.struct_size = sizeof options,
                                       .fields = STACKDIST_FIELD_OPERATIONS};
    stackdist_trace *trace = NULL;
    const stackdist_batch *batch = NULL;
    assert_ok(stackdist_trace_open("t", &options, &trace, &why));
    assert_true(stackdist_trace_describe(trace)->has_object_sizes);
    assert_ok(stackdist_trace_read(trace, &batch, &why));
    assert_true(batch->count == 1 && batch->operations[0] == STACKDIST_WRITE);
    stackdist_trace_close(trace);

    write_text("T.LIS", "0 2 0 0\n");
    assert_ok(stackdist_trace_open("T.LIS", NULL, &trace, &why));
    assert_string_equal(stackdist_trace_describe(trace)->format, "arc");
    stackdist_trace_close(trace);

    uint64_t bytes = 0;
    assert_ok(stackdist_parse_bytes("1.5KIB", &bytes, &why));
    assert_int_equal(bytes, 1536);
    assert_true(stackdist_engine_uses_opencl("RADIX"));
}

TEST(a_real_number_has_a_point) {
    const char *end = NULL;
    double real = 0;
    assert_true(sd_parse_real("1.5,2", &end, &real) && real == 1.5 && *end == ',');
    assert_true(sd_parse_real("1,5", &end, &real) && real == 1 && *end == ',');
    assert_true(sd_parse_real(" -0x1.8p1", NULL, &real) && real == -3);
    assert_true(sd_parse_real("INFINITY", NULL, &real) && real > 1e308);
    assert_false(sd_parse_real("1,5", NULL, &real));
    assert_false(sd_parse_real("", &end, &real));
    assert_int_equal(*localeconv()->decimal_point, ',');
}

TEST(a_message_has_decimal_points) {
    sd_set_error(&why, STACKDIST_ERROR_USAGE, "%g and %.1f", 0.001, 2.5);
    assert_string_equal(why.message, "0.001 and 2.5");
    note_log log = {""};
    stackdist_notes notes = log_notes(&log);
    sd_note(&notes, "%g", 0.5);
    assert_contains(log.text, "0.5");
    assert_int_equal(*localeconv()->decimal_point, ',');
}

TEST(a_run_reads_and_writes_decimal_points) {
    stackdist_run *done = NULL;
    assert_ok(stackdist_run_file(
        "curve", "example",
        (const char *[]){"target_hit_ratio", "0.5", "policy", "OPTIMAL", "summary", "yes", NULL},
        &done, &why));
    assert_contains(stackdist_run_text(done), "0.500000");
    write_text("summary", stackdist_run_text(done));
    output_of("grep -E '^engine .*, [0-9]+[.][0-9]+ s$' summary");
    stackdist_run_destroy(done);
    assert_int_equal(*localeconv()->decimal_point, ',');
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(names_in_capitals_are_found),
                                       cmocka_unit_test(a_real_number_has_a_point),
                                       cmocka_unit_test(a_message_has_decimal_points),
                                       cmocka_unit_test(a_run_reads_and_writes_decimal_points)};
    return cmocka_run_group_tests(tests, enter_turkey, leave_scratch);
}
