/* DynamoRIO's traces, written here entry by entry. */
#include <inttypes.h>

#include "support/reading.h"
#include "support/transcript.h"

enum { READ, WRITE, PREFETCH, INSTRUCTION = 10, RETURN = 16, BUNDLE, DATA_FLUSH = 20, FLUSH_END };
enum { THREAD = 22, THREAD_EXIT, PROCESS, HEADER, FOOTER, MARKER = 28, NO_FETCH, MAYBE_FETCH };
enum { WRITE_PREFETCH = 46, ENCODING, TAKEN_JUMP };
enum { TIMESTAMP = 2, CPU, FILE_TYPE = 9, VERSION = 12, CHUNK_FOOTER = 21, RECORD_ORDINAL };
enum { AARCH64 = 0x8, X86_64 = 0x40, DATA_FILTERED = 0x100, BY_CORE = 0x10000 };

static FILE *file;
static size_t value_size = 8;

static void put(uint16_t type, uint16_t size, uint64_t value) {
    fwrite(&type, sizeof type, 1, file);
    fwrite(&size, sizeof size, 1, file);
    fwrite(&value, value_size, 1, file);
}

static void switch_to(const char *path) {
    if (file)
        assert_int_equal(fclose(file), 0);
    file = path ? fopen(path, "wb") : NULL;
    assert_true(file || !path);
}

static void begin(const char *path, uint64_t type, uint64_t process, uint64_t thread,
                  uint64_t timestamp) {
    switch_to(path);
    put(HEADER, 0, 7);
    put(MARKER, VERSION, 7);
    put(MARKER, FILE_TYPE, type);
    put(THREAD, 4, thread);
    put(PROCESS, 4, process);
    put(MARKER, TIMESTAMP, timestamp);
    put(MARKER, CPU, 3);
}

static void end(void) {
    put(FOOTER, 0, 0);
    switch_to(NULL);
}

/* The blocks are of 16 bytes. */
static void assert_gives(const char *path, const char *wanted) {
    assert_string_equal(output_of("stackdist convert %s --block-size 16 --to csv | tail -n +2 | "
                                  "cut -d, -f1,3,4 | xargs printf '%%s '",
                                  path),
                        wanted);
}

static void assert_distances(const char *path, const char *wanted) {
    assert_string_equal(output_of("stackdist distances %s | xargs printf '%%s '", path), wanted);
}

TEST(each_type_of_entry_means_what_it_does_to_dynamorio) {
    for (value_size = 4; value_size <= 8; value_size += 4) {
        begin("t", X86_64, 5, 6, 100);
        put(ENCODING, 4, UINT64_MAX);
        put(INSTRUCTION, 4, 0x108);
        put(ENCODING, 2, 0);
        put(BUNDLE, 2, 0x0503);
        put(READ, 8, 0x20c);
        put(PREFETCH, 1, 0x300);
        put(WRITE_PREFETCH, 1, 0x300);
        put(INSTRUCTION, 0, 0x400);
        put(WRITE, 1, 0x500);
        put(WRITE, 0, 0x500);
        put(MAYBE_FETCH, 2, 0x600);
        put(READ, 1, 0x10);
        put(MAYBE_FETCH, 2, 0x600);
        put(NO_FETCH, 2, 0x600);
        put(DATA_FLUSH, 64, 0x700);
        put(DATA_FLUSH, 0, 0x700);
        put(FLUSH_END, 0, 0x70000);
        put(MARKER, 77, 0x800);
        put(TAKEN_JUMP, 2, 0x900);
        put(RETURN, 1, 0xa00);
        put(THREAD_EXIT, 4, 6);
        end();
        assert_gives("t", "16,fetch,6 16,fetch,6 16,fetch,6 17,fetch,6 32,read,6 33,read,6 "
                          "80,write,6 96,fetch,6 1,read,6 144,fetch,6 160,fetch,6 ");
        const outcome *result = run("stackdist curve t");
        assert_contains(result->err, "left out 4 delete or cache commands");
        assert_contains(result->err, "left out 1 zero-length record");
    }
    value_size = 8;
}

TEST(tags_are_no_part_of_an_address) {
    begin("t", AARCH64, 1, 1, 1);
    put(READ, 1, 0x0000800000001000);
    put(READ, 1, 0xb400800000001000);
    put(READ, 1, 0xffff800000001000);
    end();
    assert_distances("t", "inf 1 inf ");
}

static void write_thread(const char *path, uint64_t process, uint64_t thread, uint64_t first,
                         uint64_t second) {
    begin(path, X86_64, process, thread, first);
    put(READ, 1, 16);
    put(MARKER, TIMESTAMP, second);
    put(WRITE, 1, 32);
    end();
}

TEST(threads_are_merged_by_timestamp_and_then_by_name) {
    output_of(
        "mkdir -p run/trace/sub run/raw; cd run/trace; echo x > modules.log; seq 9 | gzip > "
        "serial_schedule.bin.gz; zip -q cpu_schedule.bin.zip *.*; touch .a.trace b.trace.csv");
    write_thread("run/trace/a.trace", 1, 7, 20, 40);
    write_thread("run/trace/b.trace", 1, 8, 10, 40);
    write_thread("run/trace/renamed", 1, 9, 30, 35);
    output_of("cd run/trace; gzip a.trace; lz4 -q --rm b.trace b.trace.lz4");
    const char *wanted = "1,read,8 1,read,7 1,read,9 2,write,9 2,write,7 2,write,8 ";
    assert_gives("run", wanted);
    assert_gives("run/trace/ -f drmemtrace", wanted);
    assert_gives("run --cpu 9 --ops write", "2,write,9 ");
    assert_contains(output_of("stackdist curve run --block-size 16 --sizes 50%% --csv"),
                    "\n1,4,2,");
    assert_refused("stackdist convert run -o run/trace/renamed", 2, "is an input");
    output_of("for _ in 1 2; do stackdist curve run -o run/trace/curve.csv || exit 1; done");
    assert_refused("stackdist curve run -f u64", 1, "only drmemtrace");
    assert_refused("gzip -dk run/trace/a.trace.gz; stackdist curve run", 1, "the same thread");
    assert_refused(": > run/trace/a.trace; stackdist curve run", 1, "a.trace: this does not start");
}

TEST(a_file_is_open_only_while_its_thread_lives) {
    output_of("mkdir many");
    for (uint64_t thread = 1; thread <= 200; thread++) {
        char path[32];
        snprintf(path, sizeof path, "many/%" PRIu64, thread);
        write_thread(path, 1, thread, 10 * thread, 10 * thread + 25);
    }
    assert_string_equal(output_of("ulimit -n 32; stackdist convert many | wc -l"), "400\n");
}

TEST(processes_do_not_share_addresses) {
    output_of("mkdir two");
    write_thread("two/a", 1, 1, 10, 40);
    write_thread("two/b", 2, 2, 20, 50);
    write_thread("two/c", 1, 3, 30, 60);
    assert_distances("two", "inf inf 2 1 2 2 ");
    assert_distances("--pieces two/a two/b two/c", "inf 1 inf 1 2 1 ");
    assert_refused("stackdist numa two --machine ace", 1,
                   "the processes 1 and 2 do not share addresses");
    assert_refused("cat two/a two/b | stackdist curve - --skip-bad", 1, "do not share addresses");
}

TEST(one_file_may_have_several_threads_or_a_core) {
    for (uint64_t type = 0; type <= BY_CORE; type += BY_CORE) {
        begin("t", type, 1, 7, 1);
        put(READ, 1, 16);
        put(THREAD, 4, 8);
        put(PROCESS, 4, type ? 1 | 1ULL << 32 : 1);
        put(READ, 1, 16);
        put(THREAD, 4, 7);
        put(READ, 1, 16);
        end();
        assert_distances("t", type ? "inf inf 2 " : "inf 1 1 ");
        assert_distances(type ? "t --cpu 3" : "t --cpu 7", type ? "inf inf 2 " : "inf 1 ");
    }
}

TEST(chunks_are_joined_and_their_first_timestamps_are_copies) {
    output_of("mkdir zips");
    write_thread("zips/a", 1, 7, 20, 20);
    begin("chunk.0000", X86_64, 1, 8, 10);
    put(READ, 1, 48);
    put(MARKER, CHUNK_FOOTER, 0);
    switch_to("chunk.0001");
    put(MARKER, RECORD_ORDINAL, 9);
    put(MARKER, TIMESTAMP, 99);
    put(MARKER, CPU, 3);
    put(READ, 1, 64);
    put(MARKER, TIMESTAMP, 30);
    put(READ, 1, 80);
    end();
    output_of("zip -q zips/b.trace.zip chunk.0001 chunk.0000");
    assert_gives("zips", "3,read,8 4,read,8 1,read,7 2,write,7 5,read,8 ");
    assert_gives("- < <(cat zips/b.trace.zip)", "3,read,8 4,read,8 5,read,8 ");
    assert_refused("zip -q first.zip chunk.0000; stackdist curve first.zip", 1, "the file is cut");
    assert_refused("mv chunk.0001 chunk.0002; zip -q gap.zip chunk.*; stackdist curve gap.zip", 1,
                   "chunk.0002 where chunk 1 should be");
}

TEST(faults_give_their_file_and_offset) {
    output_of("mkdir bad");
    begin("bad/a", X86_64 | DATA_FILTERED, 1, 1, 1);
    put(READ, 1, 16);
    put(50, 1, 16);
    put(BUNDLE, 1, 4);
    put(READ, 2, UINT64_MAX);
    put(READ, 1, UINT64_MAX);
    switch_to(NULL);
    assert_refused("stackdist curve bad", 1, "byte offset 96: in a, the entry's type, 50,");
    const outcome *result = run("stackdist distances bad/a --skip-bad");
    assert_string_equal(result->out, "inf\ninf\n");
    assert_contains(result->err, "left out 4 bad records; the first is at byte offset 96");
    assert_contains(result->err, "warning: this trace was filtered");
    assert_contains(run("stackdist curve bad/a -f u32")->err, "warning: this starts as a drmem");
    assert_refused("stackdist curve example -f drmemtrace", 1, "does not start with");
}

TEST(raw_files_are_refused_and_small_keys_are_keys) {
    const uint64_t raw[] = {0xc400000000084000, 2ULL << 61 | 77, 3ULL << 61 | 77, 0};
    output_of("mkdir -p app/raw");
    write_file("app/raw/drmemtrace.app.77.1.raw", raw, sizeof raw);
    assert_refused("stackdist curve app", 1, "drrun -t drmemtrace -indir");
    assert_refused("stackdist curve app/raw", 1, "drrun -t drmemtrace -indir");
    assert_refused("cat app/raw/* | lz4 | stackdist curve - -f u64", 1, "raw drmemtrace");
    const uint32_t keys[] = {HEADER, 1, THREAD, 1, PROCESS, 1};
    write_file("k.u32", keys, sizeof keys);
    assert_file_reads("k.u32", "", "25 1 22 1 24 1");
}

enum { THREADS = 3, TURNS = 60, TURN_LENGTH = 700 };

/* Each turn's references come from a seed of its own, so they can be made again in merged order. */
static void play_turn(uint64_t turn, uint64_t thread, FILE *merged) {
    static const uint16_t types[] = {READ, WRITE, INSTRUCTION, ENCODING, NO_FETCH};
    static const char *const names[] = {"read", "write", "fetch"};
    uint64_t seed = turn + 1;
    for (size_t i = 0; i < TURN_LENGTH; i++) {
        uint64_t kind = draw(&seed, SD_COUNT_OF(types));
        uint64_t block = draw(&seed, 5000);
        if (!merged)
            put(types[kind], 4, 64 * block);
        else if (kind < SD_COUNT_OF(names))
            fprintf(merged, "%" PRIu64 ",64,%s,%" PRIu64 "\n", block, names[kind], thread);
    }
}

static uint64_t thread_of_turn(uint64_t turn) {
    return (turn + turn / 7) % THREADS;
}

TEST(chunks_and_threads_change_nothing) {
    output_of("mkdir long");
    for (uint64_t thread = 0; thread < THREADS; thread++) {
        begin((const char *[]){"long/a", "long/b", "long/c"}[thread], X86_64, 1, thread, 1);
        for (uint64_t turn = 0; turn < TURNS; turn++)
            if (thread_of_turn(turn) == thread) {
                put(MARKER, TIMESTAMP, 10 + turn);
                play_turn(turn, thread, NULL);
            }
        end();
    }
    switch_to("wanted");
    for (uint64_t turn = 0; turn < TURNS; turn++)
        play_turn(turn, thread_of_turn(turn), file);
    switch_to(NULL);
    output_of(
        "stackdist convert long --to csv | tail -n +2 | cmp - wanted && truncate -s -999 long/b");
    for (int skip_bad = 0; skip_bad < 2; skip_bad++) {
        stackdist_trace_options options = STACKDIST_TRACE_OPTIONS_INIT;
        options.fields = STACKDIST_FIELD_OPERATIONS | STACKDIST_FIELD_PROCESSORS;
        options.skip_bad = skip_bad;
        options.threads = 1;
        char *whole = transcript_of("long", options, true);
        assert_contains(whole, "in b, the file is cut");
        for (options.chunk_size = 7; options.chunk_size < 99999; options.chunk_size *= 31) {
            options.threads++;
            char *cut = transcript_of("long", options, true);
            assert_true(strcmp(cut, whole) == 0);
            free(cut);
        }
        free(whole);
    }
}

int main(int argc, char **argv) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_type_of_entry_means_what_it_does_to_dynamorio),
        cmocka_unit_test(tags_are_no_part_of_an_address),
        cmocka_unit_test(threads_are_merged_by_timestamp_and_then_by_name),
        cmocka_unit_test(a_file_is_open_only_while_its_thread_lives),
        cmocka_unit_test(processes_do_not_share_addresses),
        cmocka_unit_test(one_file_may_have_several_threads_or_a_core),
        cmocka_unit_test(chunks_are_joined_and_their_first_timestamps_are_copies),
        cmocka_unit_test(faults_give_their_file_and_offset),
        cmocka_unit_test(raw_files_are_refused_and_small_keys_are_keys),
        cmocka_unit_test(chunks_and_threads_change_nothing),
    };
    cmocka_set_test_filter(argc > 1 ? argv[1] : "*");
    return cmocka_run_group_tests(tests, enter_scratch, leave_scratch);
}
