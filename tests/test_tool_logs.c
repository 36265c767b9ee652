/* What fio, perf and memory simulators write. */
#include "support/reading.h"

static void assert_distances(const char *text, const char *options, const char *wanted) {
    write_text("t", text);
    assert_string_equal(output_of("stackdist distances t %s | xargs echo -n", options), wanted);
}

TEST(fio_logs_have_a_volume_for_each_file) {
    assert_distances("fio version 2 iolog\n/a add\n/my b open\n/a read 0 8192\n/a wait 100 0\n"
                     "/my b write 0 4096\n/a trim 0 4096\n/a sync 0 0\nfio version 2 iolog\n"
                     "/a read 4096 1\n/a close\n",
                     "", "inf inf inf 2");
    assert_contains(output_of("stackdist curve t --json"), "\"commands\": 2");
    assert_distances("fio version 3 iolog\n1 /a add\n5 /a write 0 4096\n9 /a read 100 1\n"
                     "12 /b read 0 1\n",
                     "--ops read", "inf inf");
    assert_unreadable("fio version 3 iolog\n1 /a read 0\n", "", 1, "line 2: the action");
    assert_unreadable("fio version 2 iolog\n/a read 0 1\nfio version 3 iolog\n", "--skip-bad", 2,
                      "line 3: the log changes its version");
    assert_unreadable("/a read 0 1\n", "-f fio", 1, "starts with");
}

TEST(an_address_may_come_before_its_operation) {
    assert_reads("0041f7a0 R\n00000040 w\n", "", "67550,64,read 1,64,write");
    assert_reads("0x1000 IFETCH 30\n0x1040 P_MEM_WR 31\n0x1080 READ 31\n", "",
                 "64,64,fetch 65,64,write 66,64,read");
    assert_reads("address,op\n0x1000,R\n", "", "64,64,read");
    assert_reads("0x1000 R 5\n0x1000 W 9\n", "", "64,64,read 64,64,write");
    assert_unreadable("0x1000 R 8\n0x1000 W 8\n", "", 1, "could be a size");
    assert_unreadable("0x1000 read 4096\n0x3000 read 4096\n", "", 1, "could be a size");
    assert_unreadable("addr,op,length\n0x1000,read,512\n0x3000,read,4096\n", "", 1,
                      "--address-column");
    assert_unreadable("000a0009,write\n", "", 1, "could be a key");
    assert_unreadable("4096 R\n", "", 1, "--address-base");
    assert_file_reads("t", "--address-base 10", "64,64,read");
    assert_unreadable("deadbeef get\n", "", 1, "could be a key");
    assert_reads("key,op\ndeadbeef,read\n", "", "\"deadbeef\",read");
    assert_reads("LD 0x1000\nST 0x1040\n", "", "64,64,read 65,64,write");
}

TEST(decimal_sizes_in_din_get_a_warning) {
    output_of("(yes 'i 7ffe0030 4' | head -n 20000; echo 'r 7ffe0030 16') > t");
    assert_contains(run("stackdist curve t")->err,
                    "warning: 1 record had a size that looks decimal");
    assert_null(strstr(run("stackdist curve t -f din")->err, "warning"));
    assert_contains(
        output_of("stackdist curve t --op-column 1 --op-values i=fetch --address-column 2 "
                  "--address-base 16 --length-column 3 --block-size 64 --json"),
        "\"references\": 20001,");
}

TEST(perf_samples_give_their_data_addresses) {
    assert_reads(
        "  my app 2  71 [003] 12.000001:   18 cpu/mem-stores/P:  1000 [unknown] 4011a0 f+0x1\n"
        "  my app 2  71 [001] 12.000002:    1 cpu/mem-loads,ldlat=30/P: 1040 x 4011b0 g\n"
        "  my app 2  71 [001] 12.000003:    1 cpu/mem-loads,ldlat=30/P: 0 x 4011b0 g\n",
        "", "64,64,write,3 65,64,read,1");
    assert_contains(run("stackdist curve t")->err, "warning: 1 record had no data address");
    assert_contains(run("stackdist curve t")->err, "warning: perf records only some");
    assert_reads("page-faults:  1000\npage-faults:  2000\n", "", "64,64,read 128,64,read");
    assert_reads(" 71  1.000005:  1000  1e05080144 |OP STORE|LVL L1 hit\n", "", "64,64,write,71");
    assert_reads("a 71 1.000005: 1 page-faults: 1000 x (y)\n\t  4011a0 f (a)\n\t  4011b0 g (a)\n\n",
                 "", "64,64,read,71");
    assert_distances("a 7/7 1.000001: 1000\na 7/8 1.000002: 1000\nb 9/9 1.000003: 1000\n"
                     "b 9/9 1.000004: ffffffff81000000\na 7/7 1.000005: ffffffff81000000\n",
                     "", "inf 1 inf inf 1");
}

TEST(other_fields_of_perf_are_not_taken_for_data_addresses) {
    assert_unreadable("ls 9746 6708.138823: 1 page-faults: 4011a0 main+0x2d1 (/bin/ls)\n", "", 1,
                      "those of instructions");
    assert_unreadable("ls 9746 6708.138823: 1 page-faults:\n\t4011a0 main (/bin/ls)\n", "", 1,
                      "-F +addr");
    assert_reads("key,msg\n7,cache load: 1200 ms\n8,payload: 100000\n", "", "7 8");
    assert_reads("tmux: server 7 1.000001: 1 page-faults: 1000 x 4011a0 f\n", "", "64,64,read,7");
    assert_unreadable("cpu/mem-loads/P:  43  55b3c122bffc f\n", "", 1, "line 1: the field '43'");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(fio_logs_have_a_volume_for_each_file),
        cmocka_unit_test(an_address_may_come_before_its_operation),
        cmocka_unit_test(decimal_sizes_in_din_get_a_warning),
        cmocka_unit_test(perf_samples_give_their_data_addresses),
        cmocka_unit_test(other_fields_of_perf_are_not_taken_for_data_addresses),
    };
    return cmocka_run_group_tests(tests, enter_scratch, leave_scratch);
}
