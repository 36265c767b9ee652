/* Several files as one trace. */
#include "support/shell.h"

static void make_rotated_logs(void) {
    output_of(
        "stackdist generate zipf -n 9e4 --range 2e4 | awk '{ print NR \",k\" $1 \",\" 1 + $1 %% "
        "50 \",\" NR %% 3 }' > rows; { echo time,key,size,cpu; cat rows; } > whole; "
        "{ echo time,key,size,cpu; head -n 40000 rows; } | gzip -1 > log.3.gz; : > log.2; "
        "echo time,key,size,cpu > log.1; "
        "{ echo key,cpu,size; tail -n +40001 rows | awk -F, '{ print $2 \",\" $4 \",\" $3 }'; } > "
        "log");
}

TEST(pieces_read_as_their_concatenation) {
    static const char *const commands[] = {"curve --sizes all --csv",
                                           "curve --sizes 10%,50% --bytes --csv",
                                           "curve --sample-keys 500 --csv",
                                           "distances --limit 50000 --warmup 45000",
                                           "distances --volume-column cpu",
                                           "convert --to csv --cpu 1",
                                           "sets --csv",
                                           "footprint --csv",
                                           "verify --engine cpu --csv"};
    make_rotated_logs();
    for (size_t i = 0; i < SD_COUNT_OF(commands); i++)
        output_of("stackdist %s whole > wanted && stackdist %s --pieces log.2 log.3.gz log.2 log.1 "
                  "log log.2 --threads 3 | cmp - wanted",
                  commands[i], commands[i]);
    output_of(
        "cmp <(stackdist distances whole) <(cat log | stackdist distances --pieces log.3.gz -)");
    assert_contains(output_of("stackdist info --pieces log.3.gz log.1 log"), "90000");
}

TEST(a_fault_names_its_piece_and_its_own_line) {
    write_text("a", "key,op\n1,get\n2,delete\n");
    write_text("b", "key,op\n#\n1,get\n3,delete\n4\n");
    assert_refused("stackdist curve --pieces a b", 1, "b: line 5: the row has 1 field");
    assert_contains(output_of("stackdist info --pieces a b --skip-bad --json"), "\"commands\": 2");
    assert_string_equal(output_of("stackdist distances --pieces a b --limit 2 | xargs"), "inf 1\n");
    assert_refused("stackdist distances --pieces a missing", 1, "missing: cannot open");
    assert_refused("stackdist curve --pieces a example", 1,
                   "example: this is not in the same format");
    write_text("c", "key,n\n1,1\n");
    assert_refused("stackdist convert --pieces a c -o out.csv", 1, "it has other columns");
    write_text("c", "1,delete\n");
    assert_refused("stackdist curve --pieces a c --key-column 1", 1,
                   "only the first has the header");
    write_text("c", "url\n");
    assert_refused("stackdist curve --pieces example c", 1, "c: line 1, 'url', could be a header");
    assert_refused(": > e; stackdist curve --pieces a e --ops write", 1,
                   "a: the trace has no references: every record");
    assert_refused(": > e; stackdist curve --pieces e e", 1, "no references");
    assert_refused("stackdist curve --pieces - - < a", 2, "given twice");
    assert_refused("stackdist convert --pieces a b -o b", 2, "is an input");
    assert_refused("stackdist corun --pieces a a", 2, "--pieces");
}

TEST(a_piece_that_stops_in_a_line_gets_a_warning) {
    write_text("a", "10\n2");
    write_text("b", "0\n30");
    const outcome *result = run("stackdist curve --pieces a b");
    assert_contains(result->err, "a: warning: its last line has no line end");
    assert_null(strstr(result->err, "b: warning"));
}

TEST(options_need_not_outlive_the_opening) {
    write_text("a", "x,y\n1,5\n");
    write_text("b", "y,x\n6,2\n");
    char column[] = "y";
    char second[] = "b";
    stackdist_trace_options options = {.struct_size = sizeof options, .key_column = column};
    stackdist_trace *trace = NULL;
    const stackdist_batch *batch = NULL;
    assert_ok(
        stackdist_trace_open_pieces((const char *[]){"a", second}, 2, &options, &trace, &why));
    column[0] = second[0] = 'x';
    for (uint64_t key = 5; key <= 6; key++) {
        assert_ok(stackdist_trace_read(trace, &batch, &why));
        assert_true(batch->count == 1 && batch->keys[0] == key);
        assert_near(batch->progress, key == 5 ? 0.5 : 1, 0.01);
    }
    stackdist_trace_close(trace);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(pieces_read_as_their_concatenation),
        cmocka_unit_test(a_fault_names_its_piece_and_its_own_line),
        cmocka_unit_test(a_piece_that_stops_in_a_line_gets_a_warning),
        cmocka_unit_test(options_need_not_outlive_the_opening),
    };
    return cmocka_run_group_tests(tests, enter_scratch, leave_scratch);
}
