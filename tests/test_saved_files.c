/* Files as people save, compress and damage them. */
#include "support/reading.h"

static const char *const codecs[] = {"gzip", "zstd", "xz", "bzip2", "lz4", "lzma"};

TEST(encodings_and_line_endings_change_nothing) {
    static const char *const samples[] = {"5\nnaïve\n5\n7\n", "key,size\n5,1\n\"a\",2\n5,1\n",
                                          " L 0040,1\n S 00a0,1\n L 0040,1\n"};
    static const char *const changes[] = {
        "sed 's/$/\\r/'",
        "tr '\\n' '\\r'",
        "head -c -1",
        "sed '1s/^/\\xef\\xbb\\xbf/'",
        "sed 's/^/  /; s/$/ \\t/'",
        "sed G",
        "sed '2i# note'",
        "iconv -f utf8 -t utf16",
        "iconv -f utf8 -t utf32",
        "{ printf '\\xfe\\xff'; iconv -f utf8 -t utf16be; }",
        "iconv -f utf8 -t utf16le",
        "iconv -f utf8 -t utf16 | gzip",
        "{ cat; printf '\\x1a'; }",
    };
    for (size_t s = 0; s < SD_COUNT_OF(samples); s++) {
        write_text("clean", samples[s]);
        output_of("stackdist convert clean --to csv > wanted");
        for (size_t c = 0; c < SD_COUNT_OF(changes); c++)
            if (run("cat clean | %s | stackdist convert - --to csv | cmp - wanted", changes[c])
                    ->status != 0)
                FAIL("sample %zu reads differently after %s", s, changes[c]);
    }
}

TEST(titles_are_skipped_or_asked_about) {
    assert_reads("My trace\nBlock\n1\n2\n", "", "1 2");
    assert_reads("key\na\nb\n", "", "\"a\" \"b\"");
    assert_reads("Timestamp,Host,Disk,Type,Offset,Size,Response\n1,h,0,Read,0,1,1\n", "",
                 "17592186044416,4096,read");
    const char *doubtful = "foo\n1\n2\n3\n4\n5\n6\n7\n8\n";
    assert_unreadable(doubtful, "", 1, "--skip-lines 1");
    assert_reads(doubtful, "--skip-lines 1 --limit 1", "1");
    assert_reads(doubtful, "-f text --limit 1", "\"foo\"");
}

TEST(the_quick_path_for_decimals_agrees_with_the_plain_one) {
    output_of(
        "{ for n in 1 9; do k=; for _ in $(seq 26); do k=$k$n; echo $k; echo 0$k; echo $k$'\\r'; "
        "done; done; "
        "printf '%%s\\n' 18446744073709551615 18446744073709551616 0 0 17688666929571495937 x 0 "
        "17688666929571495937 0xffffffffffffffff; seq 40; } > t; cat t t > tt");
    output_of("stackdist distances tt -f text > quick && sed 's/^/ /' tt | stackdist distances - "
              "-f text | cmp - quick");
}

TEST(members_and_pipes_are_read_whole) {
    output_of("stackdist generate zipf -n 2e5 -o a; cat a a | stackdist distances - > wanted");
    for (size_t i = 0; i < SD_COUNT_OF(codecs); i++) {
        output_of("%s -1 < a > z && cat z z | stackdist distances - --threads 3 | cmp - wanted",
                  codecs[i]);
        output_of("{ cat z; head -c 8 /dev/zero; cat z; } > y && stackdist distances y --threads 1 "
                  "| cmp - wanted");
        output_of("stackdist convert a --compress %s | %s -d | cmp - a", codecs[i], codecs[i]);
    }
}

TEST(a_cut_or_corrupt_stream_names_its_codec) {
    for (size_t i = 0; i < SD_COUNT_OF(codecs); i++) {
        char words[64];
        output_of("stackdist generate zipf -n 2e5 --to u64 | %s -1 > z", codecs[i]);
        snprintf(words, sizeof words, "the %s stream is cut", codecs[i]);
        assert_refused("head -c -1 z | stackdist curve - -f u64 --skip-bad", 1, words);
        assert_refused("head -c 50000 z > y; stackdist curve y -f u64 --threads 1", 1, words);
        snprintf(words, sizeof words, "the %s stream is", codecs[i]);
        assert_refused("cp z y; printf damaged | dd of=y bs=1 seek=9000 conv=notrunc; "
                       "stackdist curve y -f u64 --skip-bad",
                       1, words);
        assert_refused("{ cat z; echo trailing rubbish; } > y; stackdist curve y -f u64", 1, words);
    }
    assert_refused("printf '\\xff\\xfe5\\0\\n\\0006' | stackdist curve -", 1,
                   "UTF-16LE stream is cut");
}

TEST(archives_are_named) {
    assert_refused("tar cz example > a.tgz; stackdist curve a.tgz", 1, "tar archive");
    assert_refused("printf 'PK\\3\\4....' > a.zip; stackdist curve a.zip -f text", 1,
                   "zip archive");
    assert_contains(output_of("printf '\\x1f\\x8b\\x08\\0\\0\\0\\0\\0' > k.u64; stackdist convert "
                              "k.u64 --codec none"),
                    "559903");
}

TEST(bad_records_stop_the_run_or_are_counted) {
    write_text("t", "0 a0\n0 zz\n0 a0\n0\n1 a0\n");
    assert_refused("stackdist curve t", 1,
                   "t: line 2: the address 'zz' is not a hexadecimal number");
    const outcome *result = run("stackdist distances t --skip-bad");
    assert_string_equal(result->out, "inf\n1\n1\n");
    assert_contains(result->err, "left out 2 bad records; the first is at line 2");
    assert_string_equal(output_of("stackdist distances t --limit 1"), "inf\n");
    assert_refused("{ seq 99999; printf 'a\\0b\\n'; } > t; stackdist curve t", 1,
                   "line 100000: the key");
}

TEST(a_long_line_is_refused_without_reading_it_all) {
    assert_refused("tr '\\0' x < /dev/zero | stackdist curve - || exit ${PIPESTATUS[1]}", 1,
                   "line 1: the line is longer than the limit of 1 MiB");
    assert_string_equal(
        output_of("{ echo 1; head -c 5000000 /dev/zero | tr '\\0' x; echo; echo 1; } | "
                  "stackdist distances - --skip-bad"),
        "inf\n1\n");
    assert_string_equal(output_of("head -c 1048576 /dev/zero | tr '\\0' x > l; echo >> l; cat l l "
                                  "| stackdist distances -"),
                        "inf\n1\n");
}

TEST(a_record_may_span_many_batches) {
    assert_contains(output_of("printf '0 100000 0 0\\n0 100000 0 1\\n' | stackdist curve - -f arc "
                              "--sizes 99999,100000 --csv"),
                    "99999,0,200000,0,1,51199488\n100000,100000,100000,");
}

TEST(warm_up_fills_the_cache_and_is_not_counted) {
    assert_string_equal(output_of("stackdist distances example --warmup 5 --csv | xargs"),
                        "distance 3 1 2 2 3\n");
    for (size_t i = 0; stackdist_engine_name(i); i++)
        assert_contains(
            output_of(
                "stackdist curve example --warmup 3 --sizes 1,100%% --csv --engine %s --max-size 8",
                stackdist_engine_name(i)),
            "\n1,2,5,0.2857142857,0.7142857143\n3,6,1,");
    assert_refused("stackdist curve example --warmup 10", 1, "after the --warmup");
}

/* An argument runs only the tests whose names match it. */
int main(int argc, char **argv) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(encodings_and_line_endings_change_nothing),
        cmocka_unit_test(titles_are_skipped_or_asked_about),
        cmocka_unit_test(the_quick_path_for_decimals_agrees_with_the_plain_one),
        cmocka_unit_test(members_and_pipes_are_read_whole),
        cmocka_unit_test(a_cut_or_corrupt_stream_names_its_codec),
        cmocka_unit_test(archives_are_named),
        cmocka_unit_test(bad_records_stop_the_run_or_are_counted),
        cmocka_unit_test(a_long_line_is_refused_without_reading_it_all),
        cmocka_unit_test(a_record_may_span_many_batches),
        cmocka_unit_test(warm_up_fills_the_cache_and_is_not_counted),
    };
    cmocka_set_test_filter(argc > 1 ? argv[1] : "*");
    return cmocka_run_group_tests(tests, enter_scratch, leave_scratch);
}
