/* `stackdist numa` on cases worked out by hand, and on the sample programs. */
#include "support/shell.h"

#define LOCAL "--remote-ref 5 --remote-move 12"
#define GLOBAL "--remote-ref 5 --remote-move 12 --global-ref 2 --global-move 10"

/* `references` is like "0w 1r", all to one page. `wanted` is the cost and the five counts. */
static void assert_policy(const char *references, const char *options, const char *wanted) {
    assert_string_equal(
        output_of("printf '%%s\\n' %s | sed 's/./& /; s/$/ 0x0/' | stackdist numa - %s --csv | "
                  "tail -1 | cut -d, -f2,4-8 | tr -d '\\n'",
                  references, options),
        wanted);
}

TEST(ace_replicates_migrates_and_then_freezes) {
    /* Two copies from global; 1 invalidates 0; 0 takes it back; the third time it goes to global.
     */
    assert_policy("0r 1r 1w 0w 1w 0r", GLOBAL " --policy ace --invalidations 2", "50,4,2,0,3,1");
    /* With no global memory it starts at 0, and freezes there. */
    assert_policy("0r 1r 1w 0w 1w 0r", LOCAL " --policy ace --invalidations 2", "34,5,0,1,0,2");
}

TEST(delay_waits_before_it_decides) {
    assert_policy("0w 1r 1r 1r 1r 2w", LOCAL " --policy delay --delay 2", "30,3,0,3,0,1");
    assert_policy("0w 0w 0w", GLOBAL " --policy delay --delay 2", "15,1,2,0,1,0");
}

TEST(platinum_freezes_contended_pages_and_defrosts_them) {
    /* 1 takes it at time 2; 0 comes too soon, and is remote until the defrost at time 6. */
    assert_policy("0w 1w 0w 0w 0w 0w 0w",
                  LOCAL " --policy platinum --freeze-window 2 --defrost-period 6", "43,4,0,3,0,2");
    assert_policy("0w 1w 1w 1w 0w", LOCAL " --policy platinum --freeze-window 2", "29,5,0,0,0,2");
}

TEST(static_policies) {
    assert_policy("1r 0w 0w", GLOBAL " --policy first-touch", "11,1,0,2,0,0");
    write_text("t", "9 r 0x0\n9 r 0x1000\n4 r 0x2000\n9 w 0x3000\n");
    assert_contains(output_of("stackdist numa t " LOCAL " --policy interleave --csv"),
                    "\ninterleave,8,2,3,0,1,0,0,2,");
    assert_policy("1r 0w", "--remote-ref inf --remote-move 9 --policy first-touch", ",1,0,1,0,0");
}

TEST(the_case_that_figure_3_misses) {
    assert_policy("3r 2r 2r 2r 2r 2r 2r 1w 3r 3r 3r 3r 0w 0w 0w 0w 0w 0w", LOCAL, "46,17,0,1,0,2");
}

TEST(the_placement_and_the_costliest_pages) {
    output_of("{ yes '7 w 0x2010' | head -5; yes '3 r 0x2020' | head -5; echo 7 w 0x2000; echo 3 r "
              "0x0; } > t");
    assert_string_equal(
        output_of("stackdist numa t " LOCAL
                  " --placement p.csv --top 1 --csv | tail -1; cat p.csv"),
        "0x2000,23,2.090909091,11,0,0,0,1,3:5,7:6\n"
        "page,reference,memories\n0x2000,0,7\n0x2000,6,3 7\n0x2000,11,7\n0x0,0,3\n");
}

TEST(presets_follow_the_page_size_in_a_sweep) {
    write_text("t", "0 w 0x0\n1 w 0x200\n");
    assert_string_equal(output_of("for m in ace butterfly high-latency; do stackdist numa - "
                                  "--machine $m --page-size 512,4K "
                                  "--csv --plot s.svg < t | tail -2 | cut -d, -f2,12,13; done | "
                                  "xargs; xmllint --noout s.svg"),
                        "2,456,912 4,2248,4496 2,,584 16,,3272 2,,531 101,,2323\n");
    assert_string_equal(output_of("stackdist numa t --machine ace --move-cost 1,9 --perturb gaps "
                                  "--csv | cut -d, -f12-15 | xargs"),
                        "global_move,remote_move,perturbation,change_percent 1,2,none,0 1,2,gaps,0 "
                        "9,18,none,0 9,18,gaps,0\n");
    assert_contains(
        output_of("stackdist numa t --machine ace --policy all --plot b.svg >&2; cat b.svg"),
        "first-touch");
}

TEST(what_is_outside_the_model_is_refused) {
    write_text("wide", "cpu,op,v,at\n0,r,a,0x7f0000001000\n1,r,a,0x7f0000002000\n");
    assert_refused("stackdist numa wide --machine ace --volume-column v --address-column at", 1,
                   "only addresses below 2^44");
    write_text("t", "0 w 0x0\n1 w 0x200\n");
    assert_refused("stackdist numa example --machine ace", 1, "recorder");
    assert_refused("stackdist numa t", 2, "--machine");
    assert_refused("stackdist numa t " LOCAL " --global-ref 6 --global-move 10", 2, "useless");
    assert_refused("stackdist numa t " LOCAL " --global-ref 2 --global-move 5", 2, "two global");
    assert_refused("stackdist numa t " LOCAL " --global-ref 2 --global-move 13", 2,
                   "less than a global");
    assert_refused("stackdist numa t --remote-ref inf --remote-move inf", 2,
                   "no page can be shared");
    assert_refused("stackdist numa t --machine ace --move-cost 1,2 --top 1", 2,
                   "cannot be combined");
    assert_refused("seq 5000 | sed 's/$/ r 0x0/' | stackdist numa - --machine ace", 1,
                   "4096 processors");
    assert_refused(
        "seq 99 | sed 's/$/ r 0x0/' | stackdist numa - --remote-ref 7e16 --remote-move inf", 1,
        "overflow");
    assert_refused(FAULTY
                   "FAULT=launch FAULT_LATE=1 stackdist numa t --machine ace --engine opencl",
                   1, "advance_pages");
}

TEST(the_benchmark_sweeps_pages_and_processors) {
    assert_string_equal(
        output_of(
            "stackdist bench --numa --references 5000 --pages 1,9 --processors 2,3 --engine cpu "
            "--repeats 1 --csv | cut -d, -f3,4 | xargs"),
        "pages,processors 1,8 9,8 100000,2 100000,3\n");
}

TEST(the_sample_programs_record_and_check_themselves) {
    assert_string_equal(
        output_of("$SOURCE/samples/record-threaded $BUILD traces 16 >&2 && "
                  "stackdist info traces/* --csv | tail -n +2 | cut -d, -f2,12 | uniq -c | xargs"),
        "6 multicpu,8\n");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(ace_replicates_migrates_and_then_freezes),
        cmocka_unit_test(delay_waits_before_it_decides),
        cmocka_unit_test(platinum_freezes_contended_pages_and_defrosts_them),
        cmocka_unit_test(static_policies),
        cmocka_unit_test(the_case_that_figure_3_misses),
        cmocka_unit_test(the_placement_and_the_costliest_pages),
        cmocka_unit_test(presets_follow_the_page_size_in_a_sweep),
        cmocka_unit_test(what_is_outside_the_model_is_refused),
        cmocka_unit_test(the_benchmark_sweeps_pages_and_processors),
        cmocka_unit_test(the_sample_programs_record_and_check_themselves),
    };
    return cmocka_run_group_tests(tests, enter_scratch, leave_scratch);
}
