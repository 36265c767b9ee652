/* Reading in chunks, on threads, gives what one careful pass over the file gives. */
#include <sys/wait.h>
#include <unistd.h>

#include "support/shell.h"
#include "support/transcript.h"
#include "support/untidy.h"

static void assert_same_text(const char *got, const char *wanted, const char *what) {
    size_t at = 0;
    while (got[at] && got[at] == wanted[at])
        at++;
    if (got[at] == wanted[at])
        return;
    while (at > 0 && got[at - 1] != '\n')
        at--;
    FAIL("%s gives\n%.200s\nin place of\n%.200s", what, got + at, wanted + at);
}

static char *transcript_through_pipe(const char *command, stackdist_trace_options options) {
    FILE *pipe = popen(command, "r");
    char path[32];
    snprintf(path, sizeof path, "/dev/fd/%d", fileno(pipe));
    char *text = transcript_of(path, options, true);
    pclose(pipe);
    return text;
}

/* Returns the transcript that they all give. */
static char *assert_every_way_agrees(stackdist_trace_options options, uint64_t seed, size_t ways) {
    static const uint64_t chunk_sizes[] = {1, 7, 64, 333, 4000, 0};
    options.threads = 1;
    options.chunk_size = 64 << 20;
    options.isa = "scalar";
    char *wanted = transcript_of("t", options, false);
    uint64_t random = seed;
    for (size_t way = 0; way < ways; way++) {
        options.threads = 1 + draw(&random, 4);
        options.chunk_size = chunk_sizes[(seed + way) % SD_COUNT_OF(chunk_sizes)];
        options.isa = stackdist_isa_name(way) ? stackdist_isa_name(way) : NULL;
        bool piped = draw(&random, 6) == 0;
        char *got =
            piped ? transcript_through_pipe("cat t", options) : transcript_of("t", options, true);
        char what[160];
        snprintf(what, sizeof what, "seed %zu on %zu threads, in chunks of %zu, with %s%s",
                 (size_t)seed, (size_t)options.threads, (size_t)options.chunk_size,
                 options.isa ? options.isa : "the best", piped ? ", piped" : "");
        assert_same_text(got, wanted, what);
        free(got);
    }
    return wanted;
}

TEST(threads_chunks_and_fast_paths_change_nothing) {
    size_t read_whole = 0;
    size_t stopped_at_a_line = 0;
    size_t with_joined_lines = 0;
    const size_t dozens = FEWER_IF_SANITIZED(22, 6);
    for (uint64_t seed = 0; seed < 12 * dozens; seed++) {
        char *text = assert_every_way_agrees(write_untidy_trace("t", seed), seed, 4);
        read_whole += !strstr(text, "error ");
        stopped_at_a_line += strstr(text, "error 2: line ") != NULL;
        with_joined_lines += strstr(text, "line breaks inside quotes") != NULL;
        free(text);
    }
    assert_true(22 * read_whole > 120 * dozens && 22 * stopped_at_a_line > 12 * dozens &&
                22 * with_joined_lines > 6 * dozens);
}

TEST(binary_records_may_be_cut_anywhere) {
    static const char *const formats[] = {"u64", "u32be", "oracle-general", "champsim", "vscsi"};
    for (uint64_t seed = 0; seed < 20; seed++) {
        char bytes[6400];
        uint64_t random = seed;
        for (size_t i = 0; i < sizeof bytes; i++)
            bytes[i] = (char)(i % 32 == 15           ? 1
                              : i % 32 == 12         ? 0x28
                              : i % 4 || i % 64 == 8 ? !draw(&random, 400)
                                                     : draw(&random, 256));
        write_file("t", bytes, sizeof bytes - 64 + seed % 4 * 17);
        stackdist_trace_options options = {.struct_size = sizeof options,
                                           .format = formats[seed % SD_COUNT_OF(formats)],
                                           .fields = STACKDIST_FIELD_SIZES,
                                           .limit = seed % 3 ? 20000 : 50,
                                           .skip_bad = seed % 2};
        free(assert_every_way_agrees(options, seed, 6));
    }
}

/* The field's own lines look like rows, and like a comment, to a parser that starts among them. */
TEST(a_quoted_field_may_cross_many_joins) {
    char *wanted = NULL;
    size_t length = 0;
    FILE *expected = open_memstream(&wanted, &length);
    FILE *file = fopen("t", "w");
    fputs("key,note,n\n", file);
    fputs("reading as csv, --key-column 1, with line 1 as the header\n", expected);
    size_t lines = 1;
    for (size_t row = 0; row < 300; row++, lines++) {
        fprintf(file, "%zu,\"", row % 17);
        for (size_t i = 0; row >= 210 && i < row % 7; i++, lines++)
            fputs(i % 2 ? "#\n" : "9,\"\"\n", file);
        fputs("\",1\n", file);
        fprintf(expected, "%zx 0 0 0 0 \n", row % 17);
    }
    fputs("5,x\n", file);
    fprintf(expected,
            "error 2: line %zu: the row has 2 fields, not 3, with a comma as the separator\n",
            lines + 1);
    fclose(file);
    fclose(expected);
    char *got =
        assert_every_way_agrees((stackdist_trace_options)STACKDIST_TRACE_OPTIONS_INIT, 0, 24);
    assert_same_text(got, wanted, "the careful parser");
    free(got);
    free(wanted);
}

TEST(long_lines_and_open_quotes_end_alike) {
    static const char *const makers[] = {
        "echo 1,a; head -c 2500000 /dev/zero | tr '\\0' x; echo; echo 2,b; echo 3",
        "echo 1,a; printf 2,; head -c 1048574 /dev/zero | tr '\\0' x; echo; echo 3",
        "echo 1,a; echo '2,\"b'; seq -f '%.0f,padding-padding-padding-padding' 40000",
        "echo 1,a; head -c 1100000 /dev/zero | tr '\\0' x",
    };
    stackdist_trace_options options = {
        .struct_size = sizeof options, .key_column = "1", .header = "no", .separator = ","};
    for (size_t i = 0; i < 2 * SD_COUNT_OF(makers); i++) {
        output_of("{ seq -f %%.0f,a 300; %s; } > t", makers[i / 2]);
        options.skip_bad = i % 2;
        char *text = assert_every_way_agrees(options, 4, 2);
        assert_contains(text, i / 2 == 1   ? "line 303: the row"
                              : i / 2 == 2 ? "line 302: a quote"
                                           : "line 302: the line is longer");
        free(text);
    }
}

TEST(a_limit_counts_nothing_after_its_last_reference) {
    write_text("t", "key,op\n1,get\n#\n2,delete\nbad\n3,get\n#\n4,delete\nbad\n5,get\n");
    stackdist_trace_options options = {.struct_size = sizeof options, .limit = 2, .skip_bad = true};
    char *text = assert_every_way_agrees(options, 0, 6);
    assert_contains(text, "the first is at line 5: the row has 1 field, not 2, with a comma as the "
                          "separator\n1 0 1 1\n");
    free(text);
}

TEST(a_limit_does_not_wait_for_an_open_pipe) {
    for (int threads = 1; threads <= 3; threads++)
        assert_string_equal(
            output_of(
                "rm -f p; mkfifo p; { seq 40000; exec sleep 100; } > p & "
                "timeout 60 stackdist distances p --limit 40000 --threads %d | wc -l; kill $!",
                threads),
            "40000\n");
}

TEST(a_file_that_shrinks_is_an_error) {
    for (uint64_t threads = 1; threads <= 2; threads++) {
        /* At a line's end, and before or after the last chunk's start. */
        for (off_t length = 2000000; length < 2400000; length += 399992) {
            output_of("seq 1000000 1299999 > t");
            stackdist_trace_options options = {.struct_size = sizeof options, .threads = threads};
            stackdist_trace *trace = NULL;
            const stackdist_batch *batch = NULL;
            assert_ok(stackdist_trace_open("t", &options, &trace, &why));
            assert_int_equal(truncate("t", length), 0);
            while (stackdist_trace_read(trace, &batch, &why) == STACKDIST_OK && batch->count > 0) {
            }
            assert_fails(stackdist_trace_read(trace, &batch, &why), STACKDIST_ERROR_IO,
                         "t: the file was cut short while it was being read");
            stackdist_trace_close(trace);
        }
    }
}

TEST(a_forked_child_can_close_a_trace) {
    static const char *const files[] = {"t", "t.gz", "t.zst"};
    output_of(
        "seq -f k%%.0f 400000 > t; gzip -1 < t > t.gz; split -n 9 --filter 'zstd -1' t > t.zst");
    for (size_t i = 0; i < 2 * SD_COUNT_OF(files); i++) {
        stackdist_trace_options options = {.struct_size = sizeof options, .threads = 3};
        stackdist_trace *trace = NULL;
        const stackdist_batch *batch = NULL;
        assert_ok(stackdist_trace_open(files[i / 2], &options, &trace, &why));
        bool begun = i % 2;
        if (begun)
            assert_ok(stackdist_trace_read(trace, &batch, &why));
        size_t references = begun ? batch->count : 0;
        pid_t child = fork();
        if (child == 0) {
            alarm(60);
            bool refused =
                !begun || stackdist_trace_read(trace, &batch, &why) == STACKDIST_ERROR_USAGE;
            stackdist_trace_close(trace);
            _exit(!refused);
        }
        int status = -1;
        assert_int_equal(waitpid(child, &status, 0), child);
        assert_int_equal(status, 0);
        while (stackdist_trace_read(trace, &batch, &why) == STACKDIST_OK && batch->count > 0)
            references += batch->count;
        assert_int_equal(references, 400000);
        stackdist_trace_close(trace);
    }
}

TEST(threads_is_a_limit_for_the_whole_run) {
    output_of(
        "stackdist generate zipf -n 3e5 --range 1e4 --scatter | sed 's/^/k/' | gzip -1 > t.gz");
    for (int threads = 1; threads <= 5; threads += 2) {
        char wanted[8];
        snprintf(wanted, sizeof wanted, "%d\n", threads);
        /* It is counted while it waits for the end of its input. */
        assert_string_equal(
            output_of(
                "rm -f p; mkfifo p; stackdist curve p --policy lru,opt --threads %d > /dev/null & "
                "exec 3> p; cat t.gz t.gz t.gz >&3; ls /proc/$!/task | wc -l; exec 3>&-; wait $!",
                threads),
            wanted);
    }
}

/* An argument runs only the tests whose names match it. */
int main(int argc, char **argv) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(threads_chunks_and_fast_paths_change_nothing),
        cmocka_unit_test(binary_records_may_be_cut_anywhere),
        cmocka_unit_test(a_quoted_field_may_cross_many_joins),
        cmocka_unit_test(long_lines_and_open_quotes_end_alike),
        cmocka_unit_test(a_limit_counts_nothing_after_its_last_reference),
        cmocka_unit_test(a_limit_does_not_wait_for_an_open_pipe),
        cmocka_unit_test(a_file_that_shrinks_is_an_error),
        cmocka_unit_test(a_forked_child_can_close_a_trace),
        cmocka_unit_test(threads_is_a_limit_for_the_whole_run),
    };
    cmocka_set_test_filter(argc > 1 ? argv[1] : "*");
    return cmocka_run_group_tests(tests, enter_scratch, leave_scratch);
}
