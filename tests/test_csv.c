/* Generic tables. */
#include "support/reading.h"
#include "trace/table/fields.h"

TEST(separators_are_found) {
    static const char *const tables[] = {
        "t,key\n1,5\n2,6\n",           "T;Key\n1,5;5\n2,5;6\n",
        "t\tkey\n\t5\n2\t6\n",         "t\tkey\tnote\n1\t5\xc2\xa0\t\n 2\t6\xc2\xa0\t\n",
        "t|key\n1|5\n2|6\n",           "t   key\n 1 5\n2\t6 x\n",
        "t , key\n1 , 5 \n2, \"6\"\n", "#t,key\n1,5\n2,6\n",
        "sep=;\nt;key\n1;5\n2;6\n",    "Report,,\n\nt,key,x\n1,5,\n,,\nt,key,x\n2,6,\n",
    };
    for (size_t i = 0; i < SD_COUNT_OF(tables); i++) {
        assert_reads(tables[i], "--key-column KEY", "5 6");
        assert_reads(tables[i], "--key-column 2", "5 6");
    }
    assert_unreadable("1,5;7\n2,5;8\n", "--key-column 2", 1, "--separator");
    assert_reads("1,5;7\n2,5;8\n", "--key-column 2 --separator ';'", "7 8");
}

TEST(quotes_hold_anything) {
    assert_reads("key,n\n\"a,b\",1\n\"a\"\"b\",1\na\"b,1\n", "", "\"a,b\" \"a\"\"b\" \"a\"\"b\"");
    assert_reads("n,key\n\"two\nlines\",7\n1,8\n", "", "7 8");
    assert_unreadable("n,key\n\"two\nlines\",7\n1,8\n1\n", "", 1,
                      "line 5: the row has 1 field, not 2");
    assert_unreadable("n,key\n1,7\n1,7\n1,\"8\n1,9\n", "", 1, "line 4: a quote is never closed");
    assert_reads("n,key\n1,7\n1,7\n1,\"8\n1,9\n", "--skip-bad", "7 7 9");
}

TEST(a_header_is_told_from_data_or_asked_about) {
    assert_reads("when,what\n1,a\n2,b\n", "--key-column 2", "\"a\" \"b\"");
    assert_reads("averylongalphabetickey,1\nb,2\n", "--key-column 1",
                 "\"averylongalphabetickey\" \"b\"");
    assert_unreadable("x,y\nu,v\n", "--key-column 1", 1, "--header");
    assert_reads("x,y\nu,v\n", "--key-column 1 --header yes", "\"u\"");
    assert_reads("x,y\nu,v\n", "--key-column 1 --header no", "\"x\" \"u\"");
}

TEST(columns_are_not_guessed) {
    assert_unreadable("time,lbn\n1,2\n", "", 1, "first row is 'time,lbn'; give its --key-column");
    assert_unreadable("time,lbn\n1,2\n", "--key-column lba", 1, "no column is called 'lba'");
    assert_unreadable("a,a\n1,2\n", "--key-column a", 1, "several columns");
    assert_unreadable("1,2\n", "--key-column 3", 2, "the columns are 1 to 2");
    assert_unreadable("1,2\n", "-f din --key-column 1", 2, "cannot be used with the din format");
    assert_unreadable("key,n\n1,2\n1,2\n3,4,5\n", "", 1, "line 4: the row has 3 fields, not 2");
    assert_unreadable("key,n\n1,2\n,4\n", "", 1, "line 3: the key is missing");
}

TEST(a_header_outranks_a_format_that_the_rows_happen_to_fit) {
    assert_reads("time,key,size,op,latency\n1,1001,512,R,0.25\n", "", "1001,512,read");
    assert_reads("time,key,client,method,status,bytes,ms\n1,/a,c1,GET,200,5120,12\n", "", "\"/a\"");
    assert_reads("time,client,key,size,status,op,ttl\n1,c1,11,100,200,get,0\n", "", "11,100,read");
    assert_reads("time op key\n1 R 1a\n", "", "\"1a\",read");
    assert_unreadable("time,host,disk,type,size,offset,rt\n1,h,0,Read,512,0,1\n", "", 1,
                      "--address-column");
    assert_unreadable("1,keyA,0,GET,200,4096,150\n", "", 1, "may be the msr format");
    assert_unreadable("1600000000,7,512,R,0.25\n", "", 1, "may be the spc format");
}

TEST(no_row_is_lost_or_gained_at_the_top) {
    assert_unreadable("/a,-\n/b,10\n/a,-\n/c,20\n/b,10\n", "--key-column 1", 1, "--header");
    assert_reads("#time,key\n1,a\n2,b\n", "--key-column 2 --header yes", "\"a\" \"b\"");
    assert_reads("# Lookups, key, and size\ntime,n,key\n1,10,7\n", "", "7");
    assert_reads("time,key,write\n1,a,0\n2,b,1\n", "--key-column 2", "\"a\" \"b\"");
    assert_unreadable("Exported,2024-01-01\ntime,key\n1,a\n2,b\n", "--key-column 2", 1,
                      "--skip-lines");
    assert_unreadable("url\n/a\n/b\n", "", 1, "--skip-lines 1");
    assert_unreadable("key\nb\nkey\n", "", 1, "--format text");
}

TEST(stray_quotes_swallow_no_row_unseen) {
    assert_unreadable("1\t\"foo\t10\n2\tb\t10\n3\t12\"\t10\n4\tb\t10\n", "--key-column 2", 1,
                      "line 1: a quote");
    write_text("t", "1\t\"foo\t10\n3\t12\"\t10\n4\tb\t10\n");
    assert_contains(run("stackdist curve t --key-column 2")->err, "1 line breaks inside quotes");
}

TEST(a_length_or_volume_is_not_left_out_unasked) {
    assert_unreadable("lbn,size\n0,8192\n", "--address-column lbn", 1, "--length-column size");
    assert_file_reads("t", "--address-column lbn --length-column none", "0,4096");
    assert_unreadable("key,volume\na,1\na,2\n", "", 1, "--volume-column volume");
}

TEST(usual_columns_are_taken_and_said) {
    assert_reads("obj_id,size,op\n1,10,GET\n2,20.0,put\n2,0,delete\n", "", "1,10,read 2,20,write");
    assert_contains(run("stackdist info t")->err, "--key-column 1, --size-column 2, --op-column 3");
    assert_file_reads("t", "--op-column none --size-column none", "1 2 2");
    assert_reads("key,n\n4,2\n", "--count-column n", "4 4");
}

TEST(storage_logs_need_no_conversion) {
    assert_reads("7,W,4000,200,1577808000000626\n9,R,4096,1,1577808000000627\n",
                 "--volume-column 1 --op-column 2 --address-column 3 --length-column 4",
                 "0,4096,write 1,4096,write 17592186044417,4096,read");
    const char *sectors = "--address-unit 512 --length-unit 512";
    char options[256];
    snprintf(options, sizeof options,
             "%s --address-column 2 --length-column 3 --op-column 4 "
             "--volume-column 5 --op-values 0=read,1=write",
             sectors);
    assert_reads("1538323200,7,2,1,1283\n", options, "0,4096,write 1,4096,write");
    snprintf(options, sizeof options,
             "%s --volume-column 2 --address-column 3 --length-column 4 "
             "--op-column 5 --op-values 0=write,1=read",
             sectors);
    assert_reads("0.5 0 16 8 1\n", options, "2,4096,read");
    assert_unreadable("1,0\n", "--key-column 1 --op-column 2", 1, "--op-values");
    assert_unreadable("1,0\n", "--key-column 1 --length-column 2", 2, "--address-column");
}

TEST(a_volume_is_part_of_a_key) {
    write_text("t", "host,disk,key\na,0,x\na,1,x\nb,0,x\na,0,5\na,1,5\na,0,x\n");
    assert_string_equal(output_of("stackdist distances t --volume-column host,disk | xargs"),
                        "inf inf inf inf inf 5\n");
}

TEST(the_quick_split_agrees_with_the_general_one) {
    static const char letters[] = ",,\t ab1\r\xc2\xa0\xac";
    static sd_fields quick;
    static sd_fields general;
    const sd_scanner *scanner = NULL;
    assert_ok(sd_choose_scanner(NULL, &scanner, &why));
    uint64_t random = 1;
    for (int i = 0; i < 20000; i++) {
        char text[200 + SD_TEXT_PADDING];
        for (size_t at = 0; at < sizeof text; at++)
            text[at] = letters[draw(&random, sizeof letters - 1)];
        sd_span line = {text, text + 1 + draw(&random, 200)};
        sd_syntax syntax = {'\n', i % 2 ? ',' : '\t', true};
        assert_int_equal(sd_split_line(scanner, line, syntax, &quick),
                         sd_split(line, syntax, &general));
        assert_int_equal(quick.count, general.count);
        assert_int_equal(quick.filled, general.filled);
        for (size_t f = 0; f < quick.count; f++) {
            assert_int_equal(sd_length(quick.at[f]), sd_length(general.at[f]));
            assert_memory_equal(quick.at[f].at, general.at[f].at, sd_length(quick.at[f]));
        }
    }
}

/* awk numbers the same keys. Some are long, some repeat past a batch, and some are numbers that
 * look like the keys of strings. */
TEST(strings_and_volumes_read_as_their_numbers_do) {
    output_of("stackdist generate zipf -n 4e4 --range 9e3 | awk '"
              "BEGIN { while (n++ < 3000) long = long \"padding\"; print \"key,op_count,v\" } "
              "{ key = $1 %% 97 == 5 ? sprintf(\"0xf57ac4d1%%08x\", $1) : \"k\" $1 ($1 %% 999 == "
              "20 ? long : \"\"); "
              "count = NR %% 9000 ? 1 + NR %% 2 : 40000; volume = NR %% 700; print key \",\" count "
              "\",v\" volume; "
              "if (!(key in number)) number[key] = ++keys; "
              "while (count--) { print number[key] > \"numbers\"; print number[key] * 1000 + "
              "volume > \"both\" } }' > strings");
    output_of("cmp <(stackdist distances strings) <(stackdist distances numbers)");
    output_of("cmp <(stackdist distances strings --volume-column v) <(stackdist distances both)");
    output_of("grep -v ^0x strings > t; stackdist convert t | awk '!($1 in n) { n[$1] = ++keys } { "
              "print n[$1] }' > numbers; "
              "cmp <(stackdist sets t --sets 7) <(stackdist sets numbers --sets 7)");
}

TEST(strings_before_a_bad_record_are_whole) {
    write_text("t", "key,n\na,1\nb,1\na,1\nb\n");
    assert_string_equal(output_of("stackdist distances t --limit 3 | xargs"), "inf inf 2\n");
    stackdist_trace *trace = NULL;
    const stackdist_batch *batch = NULL;
    assert_ok(stackdist_trace_open("t", NULL, &trace, &why));
    assert_ok(stackdist_trace_read(trace, &batch, &why));
    assert_true(batch->count == 3 && batch->keys[0] == batch->keys[2] &&
                batch->keys[0] != batch->keys[1]);
    assert_fails(stackdist_trace_read(trace, &batch, &why), STACKDIST_ERROR_INPUT, "line 5");
    stackdist_trace_close(trace);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(separators_are_found),
        cmocka_unit_test(quotes_hold_anything),
        cmocka_unit_test(a_header_is_told_from_data_or_asked_about),
        cmocka_unit_test(columns_are_not_guessed),
        cmocka_unit_test(a_header_outranks_a_format_that_the_rows_happen_to_fit),
        cmocka_unit_test(no_row_is_lost_or_gained_at_the_top),
        cmocka_unit_test(stray_quotes_swallow_no_row_unseen),
        cmocka_unit_test(a_length_or_volume_is_not_left_out_unasked),
        cmocka_unit_test(usual_columns_are_taken_and_said),
        cmocka_unit_test(storage_logs_need_no_conversion),
        cmocka_unit_test(a_volume_is_part_of_a_key),
        cmocka_unit_test(the_quick_split_agrees_with_the_general_one),
        cmocka_unit_test(strings_and_volumes_read_as_their_numbers_do),
        cmocka_unit_test(strings_before_a_bad_record_are_whole),
    };
    return cmocka_run_group_tests(tests, enter_scratch, leave_scratch);
}
