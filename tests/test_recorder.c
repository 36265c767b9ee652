/* The recorder, on the programs in tests/recorded. RECORDED_CC chooses their compiler. */
#include <inttypes.h>
#include <signal.h>
#include <sys/resource.h>

#include "support/shell.h"
#include "trace/formats/formats.h"
#include "trace/formats/sdt_layout.h"

#define CC "${RECORDED_CC:-gcc} -D_GNU_SOURCE "
#define WRAPPED "stackdist-cc " CC "-Wall -Werror "
#define PROGRAMS " $SOURCE/tests/recorded/"

/* As release 0.2.0 documents it. */
#define LINK_RECORDER "-L$BUILD -Wl,-rpath,$BUILD -lstackdist_record"

TEST(the_recorder_keeps_atomics_atomic_and_in_order) {
    /* Prints the counter's address, then which thread drew each ticket. */
    write_text(
        "tickets.c",
        "#include <omp.h>\n#include <stdio.h>\n"
        "long next; int drew[4000];\n"
        "int main(void) {\n#pragma omp parallel num_threads(4)\n"
        "for (int i = 0; i < 1000; i++) drew[__atomic_fetch_add(&next, 1, 0)] = "
        "omp_get_thread_num();\n"
        "printf(\"%p\\n\", &next); for (int i = 0; i < 4000; i++) printf(\"%d\\n\", drew[i]);\n"
        "return __atomic_load_n(&next, 0) != 4000; }\n");
    output_of(
        "gcc -O1 -fopenmp -fsanitize=thread -c tickets.c && gcc -fopenmp tickets.o " LINK_RECORDER
        " && STACKDIST_TRACE=tickets.trace ./a.out > printed");
    assert_string_equal(
        output_of("grep \" w $(head -1 printed)$\" tickets.trace | cut -d' ' -f1 | "
                  "paste - <(tail -n +2 printed) | sort | uniq -c | awk '{print $1}' | xargs"),
        "1000 1000 1000 1000\n");
    assert_contains(output_of("stackdist numa tickets.trace --machine ace --json"),
                    "\"processors\": 4");
}

/* Writes the file `records`, with each record's address, size, operation and instruction. */
static void list_records(const char *trace) {
    output_of("zstd -dc %s | tail -c +%d >blocks", trace, SD_SDT_HEADER_BYTES + 1);
    static char blocks[1 << 20];
    FILE *file = fopen("blocks", "rb");
    size_t length = fread(blocks, 1, sizeof blocks, file);
    fclose(file);
    sd_dialect dialect = {
        .format = &sd_sdt_format,
        .columns = {.keys = true, .sizes = true, .operations = true, .instructions = true}};
    sd_parser parser = {.dialect = &dialect, .text.last = true};
    sd_chunk chunk = {0};
    assert_ok(sd_text_prepend(&parser.text, blocks, length, &why));
    sd_parse_chunk(&parser, length, NULL, &chunk);
    assert_ok(chunk.failure.error.status);
    const sd_columns *all = &chunk.columns;
    file = fopen("records", "w");
    for (size_t i = 0; i < all->count; i++)
        fprintf(file, "%" PRIu64 " %" PRIu64 " %s %" PRIx64 "\n", all->keys[i], all->sizes[i],
                all->operations[i] == STACKDIST_WRITE ? "write" : "read", all->instructions[i]);
    fclose(file);
    sd_columns_release(&chunk.columns);
    sd_parser_release(&parser);
}

/* Runs accesses.c, and keeps in the file `data` the records that touch its data, by offset. */
static void record_access(const char *kind) {
    output_of("STACKDIST_TRACE=t.sdt ./a.out %s >base", kind);
    list_records("t.sdt");
    output_of("awk -v base=$(cat base) '{ $1 -= base } $1 >= 0 && $1 < 65536' records >data");
}

static const char *accesses_of(const char *kind) {
    record_access(kind);
    return output_of("awk '{ printf \"%%.1s%%d+%%d \", $3, $1, $2 }' data");
}

static const char *bytes_moved_by(const char *kind) {
    record_access(kind);
    return output_of("awk '{ n[$3] += $2 } END { print n[\"read\"], n[\"write\"] }' data");
}

static void assert_fills_and_copies_are_recorded(void) {
    assert_string_equal(accesses_of("set"), "w0+8 w8+8 w16+4 ");
    assert_string_equal(accesses_of("copy"), "r0+8 w64+8 r8+8 w72+8 r16+4 w80+4 ");
    assert_string_equal(accesses_of("move"), "r0+8 w4+8 r8+8 w12+8 r16+4 w20+4 ");
    assert_string_equal(bytes_moved_by("whole-structure"), "32768 32768\n");
}

TEST(the_wrapper_leaves_no_access_out) {
    output_of(WRAPPED "-O3 -march=native -D_FORTIFY_SOURCE=2" PROGRAMS "accesses.c");
    assert_fills_and_copies_are_recorded();
    assert_string_equal(accesses_of("known-length"), "w0+8 w8+8 w16+8 ");
    assert_string_equal(accesses_of("builtin"), "w0+8 w8+8 w16+8 ");
    assert_string_equal(bytes_moved_by("add"), "16384 8192\n");
}

TEST(fortified_calls_are_recorded_and_still_checked) {
    output_of(CC "-O2 -D_FORTIFY_SOURCE=2 -fsanitize=thread -c" PROGRAMS "accesses.c && " CC
                 "accesses.o " LINK_RECORDER " && nm -D a.out | grep __memset_chk");
    assert_fills_and_copies_are_recorded();
    assert_contains(run("./a.out overflow")->err, "buffer overflow detected");
}

static void assert_made_by_line(const char *kind, const char *comment) {
    record_access(kind);
    output_of("cut -d' ' -f4 data | sort -u | addr2line -e a.out | grep -o 'c:[0-9]*' | uniq | "
              "diff - <(grep -n '%s'" PROGRAMS "accesses.c | sed 's/:.*//; s/^/c:/')",
              comment);
}

TEST(instructions_are_as_in_the_executable) {
    const char *const layouts[] = {"-fPIE -pie", "-fno-PIE -no-pie"};
    for (size_t i = 0; i < SD_COUNT_OF(layouts); i++) {
        output_of(WRAPPED "-O2 -gdwarf-4 %s" PROGRAMS "accesses.c", layouts[i]);
        assert_made_by_line("add", "the sum");
        assert_made_by_line("set", "the fill");
    }
    output_of(WRAPPED "-O2 -fPIC -shared -o libwhole.so" PROGRAMS "accesses.c && " WRAPPED
                      "$PWD/libwhole.so");
    record_access("set");
    assert_string_equal(output_of("cut -d' ' -f4 data | xargs"), "0 0 0\n");
}

TEST(both_formats_hold_what_the_program_did) {
    output_of(WRAPPED "-O2" PROGRAMS "scattered.c && STACKDIST_TRACE=t.sdt ./a.out >printed");
    list_records("t.sdt");
    output_of("cut -d' ' -f1-3 records | cmp - printed && [ $(stat -c %%s t.sdt) -lt 200000 ]");
    output_of("./a.out | awk '{ print $1 \",1,\" $3 \",0\" }' >printed && stackdist convert "
              "stackdist.trace -f multicpu --block-size 1 --to csv | tail -n +2 | cmp - printed");
    assert_string_equal(
        output_of(
            "STACKDIST_TRACE=pipe.sdt; export STACKDIST_TRACE; mkfifo pipe.sdt;"
            "./a.out >/dev/null & sleep 0.05; stackdist distances pipe.sdt --no-split | wc -l"),
        "100000\n");
}

TEST(the_numbers_of_ended_threads_are_reused) {
    output_of(WRAPPED "-O2 -pthread" PROGRAMS "workers.c");
    const char *tally = "cut -d' ' -f1 stackdist.trace | sort | uniq -c | xargs";
    assert_string_equal(output_of("./a.out && %s", tally), "20 0 20 1\n");
    assert_string_equal(output_of("./a.out detached && %s", tally), "20 0 20 1\n");
}

TEST(the_real_sanitizer_and_an_empty_trace_are_named) {
    write_text("one.c", "int x;\nint main(void) { x = 1; return 0; }\n");
    assert_contains(run("rm -f stackdist.trace; " CC
                        "-fsanitize=thread one.c -Wl,--no-as-needed " LINK_RECORDER
                        " && setarch -R ./a.out")
                        ->err,
                    "the real ThreadSanitizer");
    assert_refused("ls stackdist.trace", 2, "stackdist.trace");
    assert_contains(run(CC "-c one.c && " WRAPPED "one.o && ./a.out")->err, "has no references");
    assert_refused("stackdist-cc -static one.c", 2, "shared library");
    assert_refused(WRAPPED "-fsanitize=address one.c", 2, "takes the place of a sanitizer");
}

static const char *const extensions[] = {"trace", "sdt"};

static int build_endings(void **state) {
    (void)state;
    return run("[ -x endings ] || " WRAPPED "-O1 -pthread -o endings" PROGRAMS "endings.c")->status;
}

static const outcome *end_by(const char *how, const char *extension) {
    return run("rm -rf out; mkdir out; STACKDIST_TRACE=out/t.%s ./endings %s", extension, how);
}

/* Of each file, in order of size. */
static const char *reference_counts(void) {
    return output_of("for f in out/*; do stackdist distances $f | wc -l; done | sort -n | xargs");
}

TEST(every_ending_keeps_the_references_before_it) {
    static const struct {
        const char *how;
        int status;
        const char *said;
        const char *counts;
    } endings[] = {
        {"_exit", 3, "", "100000\n"},
        {"quick_exit", 3, "", "100000\n"},
        {"interrupt", 128 + SIGINT, "signal 2 stopped the program", "100000\n"},
        {"abort", 128 + SIGABRT, "has the 100000 references up to then", "100000\n"},
        {"null", 128 + SIGSEGV, "signal 11", "100000\n"},
        {"overflow", 128 + SIGSEGV, "signal 11", "100000\n"},
        {"thread-overflow", 128 + SIGSEGV, "signal 11", "100000\n"},
        {"handler", 128 + SIGTERM, "signal 15", "100000\n"},
        {"exec", 0, "calls exec", "100000 100000\n"},
        {"failed-exec", 0, "recording goes on", "100007\n"},
        {"fork", 0, "has a trace of its own", "5 100007\n"},
    };
    for (size_t i = 0; i < 2 * SD_COUNT_OF(endings); i++) {
        const outcome *ended = end_by(endings[i / 2].how, extensions[i % 2]);
        assert_int_equal(ended->status, endings[i / 2].status);
        assert_contains(ended->err, endings[i / 2].said);
        assert_string_equal(reference_counts(), endings[i / 2].counts);
        const char *notes = run("stackdist info out/t.%s", extensions[i % 2])->err;
        assert_int_equal(strstr(notes, "a signal stopped the program") != NULL,
                         endings[i / 2].status > 128);
    }
}

TEST(a_signal_may_come_while_threads_are_recording) {
    for (size_t i = 0; i < 4; i++) {
        const outcome *ended = end_by("busy", extensions[i % 2]);
        assert_int_equal(ended->status, 128 + SIGALRM);
        assert_contains(ended->err, " has the ");
        long said = strtol(strstr(ended->err, " has the ") + strlen(" has the "), NULL, 10);
        assert_int_equal(strtol(reference_counts(), NULL, 10), said);
        assert_int_equal(end_by("busy-handler", extensions[i % 2])->status, SIGALRM);
        assert_true(strtol(reference_counts(), NULL, 10) >= 100000);
    }
}

TEST(a_killed_program_leaves_no_whole_looking_trace) {
    assert_int_equal(end_by("kill", "sdt")->status, 128 + SIGKILL);
    assert_refused("ls out/t.sdt", 2, "t.sdt");
    assert_refused("stackdist curve out/t.sdt.partial-*", 1, "the file is cut");
    assert_string_equal(output_of("stackdist distances out/* --skip-bad | wc -l"), "98304\n");
}

TEST(a_child_does_not_write_to_its_parents_pipe) {
    const outcome *piped = run("STACKDIST_TRACE=/dev/stdout ./endings fork | wc -l");
    assert_string_equal(piped->out, "100007\n");
    assert_contains(piped->err, "5 references of a child process were not recorded");
}

int main(void) {
    setrlimit(RLIMIT_CORE, &(struct rlimit){0});
    /* A shell ignores it in a command that it runs in the background. */
    signal(SIGINT, SIG_DFL);
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_recorder_keeps_atomics_atomic_and_in_order),
        cmocka_unit_test(the_wrapper_leaves_no_access_out),
        cmocka_unit_test(fortified_calls_are_recorded_and_still_checked),
        cmocka_unit_test(instructions_are_as_in_the_executable),
        cmocka_unit_test(both_formats_hold_what_the_program_did),
        cmocka_unit_test(the_numbers_of_ended_threads_are_reused),
        cmocka_unit_test(the_real_sanitizer_and_an_empty_trace_are_named),
        cmocka_unit_test_setup(every_ending_keeps_the_references_before_it, build_endings),
        cmocka_unit_test_setup(a_signal_may_come_while_threads_are_recording, build_endings),
        cmocka_unit_test_setup(a_killed_program_leaves_no_whole_looking_trace, build_endings),
        cmocka_unit_test_setup(a_child_does_not_write_to_its_parents_pipe, build_endings),
    };
    return cmocka_run_group_tests(tests, enter_scratch, leave_scratch);
}
