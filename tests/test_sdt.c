/* The reader of the recorder's compact format, on a file made by hand from its definition. */
#include "support/reading.h"
#include "support/transcript.h"

#define HEADER "\x89SDT\r\n\x1a\n\1\0\0\0"
/* Processor 0 reads 8 bytes at 64, 128 and 192, and between those, processor 1 writes 4 bytes at 62
 * and 60. */
#define BLOCK                                                                                      \
    "\5\0\0\0\5\0\0\0\x08\0\0\0"                                                                   \
    "\5\6\x08\0\0"                                                                                 \
    "\x20\0\x10\x10"                                                                               \
    "\x08\1\x09\3"
#define END_MARK "\0\0\0\0\0\0\0\0\1\0\0\0\0"

static const char whole[] = HEADER BLOCK END_MARK;
enum { WHOLE_BYTES = sizeof whole - 1, VERSION_AT = 8, BLOCK_AT = 12, TOKENS_AT = 24 };

static void write_with_byte(size_t at, char byte) {
    char changed[WHOLE_BYTES];
    memcpy(changed, whole, WHOLE_BYTES);
    changed[at] = byte;
    write_file("t", changed, WHOLE_BYTES);
}

TEST(a_block_reads_as_defined) {
    write_file("t", whole, WHOLE_BYTES);
    assert_file_reads("t", "--block-size 1 --no-split",
                      "64,1,read,0 62,1,write,1 128,1,read,0 60,1,write,1 192,1,read,0");
    assert_file_reads("t", "--cpu 1", "0,64,write,1 1,64,write,1 0,64,write,1");
}

TEST(every_cut_is_noticed) {
    for (size_t size = VERSION_AT; size < WHOLE_BYTES; size++) {
        write_file("t", whole, size);
        assert_refused("stackdist info t", 1, "the file is cut");
    }
}

TEST(corrupt_and_newer_files_are_refused) {
    write_with_byte(VERSION_AT, 2);
    assert_refused("stackdist info t", 1, "needs a newer stackdist");
    write_with_byte(BLOCK_AT + 3, 1);
    assert_refused("stackdist info t --skip-bad", 1,
                   "byte offset 12: the block's header is corrupt");
    write_with_byte(TOKENS_AT + 2, 0x10);
    assert_refused("stackdist info t", 1, "byte offset 12: the block is corrupt");
    assert_refused("stackdist info example -f sdt", 1, "magic number");
}

TEST(a_damaged_file_reads_alike_in_any_chunks) {
    static const char longer[] = HEADER BLOCK BLOCK END_MARK BLOCK END_MARK;
    for (size_t at = BLOCK_AT; at < sizeof longer; at++) {
        char changed[sizeof longer];
        memcpy(changed, longer, sizeof longer);
        changed[at] = (char)(changed[at] ^ 1 << at % 7);
        write_file("t", changed, sizeof longer - 1);
        stackdist_trace_options options = STACKDIST_TRACE_OPTIONS_INIT;
        options.fields = STACKDIST_FIELD_OPERATIONS | STACKDIST_FIELD_PROCESSORS;
        options.skip_bad = at % 2;
        options.threads = 1;
        char *in_one = transcript_of("t", options, true);
        for (options.chunk_size = 1; options.chunk_size < 99; options.chunk_size *= 5) {
            options.threads++;
            char *in_several = transcript_of("t", options, true);
            assert_string_equal(in_several, in_one);
            free(in_several);
        }
        free(in_one);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_block_reads_as_defined),
        cmocka_unit_test(every_cut_is_noticed),
        cmocka_unit_test(corrupt_and_newer_files_are_refused),
        cmocka_unit_test(a_damaged_file_reads_alike_in_any_chunks),
    };
    return cmocka_run_group_tests(tests, enter_scratch, leave_scratch);
}
