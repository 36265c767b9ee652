/* `stackdist numa` on today's machines, with cases worked out by hand. */
#include "support/shell.h"

#define ON_MACHINE "stackdist numa t --topology machine --remote-move 6"

/* Node 8 has no processors, and is the best place for a page that both other nodes use. */
static void write_machine(void) {
    write_text("machine", "available: 3 nodes (0,2,8)\n"
                          "node 0 cpus: 0 1\nnode 0 size: 100 MB\nnode 0 free: 9 MB\n"
                          "node 2 cpus: 2 3\nnode 2 size: 100 MB\nnode 2 free: 9 MB\n"
                          "node 8 cpus:\nnode 8 size: 100 MB\nnode 8 free: 9 MB\n"
                          "node distances:\nnode   0   2   8 \n"
                          "  0:  10  21  14 \n  2:  25  10  13 \n  8:  14  13  10 \n");
    write_text("t", "0 w 0x0\n2 r 0x0\n1 r 0x0\n3 w 0x0\n");
}

/* `wanted` has each row's cost. */
static void assert_costs(const char *command, const char *wanted) {
    assert_string_equal(
        output_of("%s --csv | tail -n +2 | cut -d, -f2 | xargs | tr -d '\\n'", command), wanted);
}

TEST(decimal_costs_are_exact) {
    write_text("t", "0 w 0x0\n0 w 0x0\n1 w 0x0\n1 w 0x0\n");
    assert_costs("stackdist numa t --remote-ref 2.1 --move-cost 0.000001,2.15,3",
                 "4.000001 6.15 6.2");
    assert_costs("stackdist numa t --remote-ref 2.0 --remote-move 5.00", "6");
    assert_costs("stackdist numa t --remote-ref 123456789012.25 --remote-move inf",
                 "246913578026.5");
    assert_string_equal(
        output_of("stackdist numa t --remote-ref 3 --global-ref 2 --global-move 2 "
                  "--remote-move 3 --move-cost 5,5.5 --csv --plot p.svg | cut -d, -f13 | xargs"),
        "remote_move 7 8.25\n");
    assert_refused("stackdist numa t --remote-ref 2.0000001 --remote-move 1", 2, "six places");
    assert_refused("stackdist numa t --remote-ref 0.5 --remote-move 1", 2, "more than a local");
    assert_refused("stackdist numa t --remote-ref 1.5 --remote-move 1e15", 2, "too large");
}

TEST(nodes_hold_processors_and_interleaved_pages) {
    write_text("t", "0 w 0x0\n3 w 0x0\n4 w 0x1000\n1 w 0x2000\n");
    assert_costs("stackdist numa t --nodes 3 --remote-ref 1.5 --remote-move 9 --weights 2,1,0 "
                 "--policy optimal,interleave,weighted-interleave",
                 "4 4.5 4.5");
    assert_costs("stackdist numa t --nodes 3 --remote-ref 1.5 --remote-move 9 --weights 1,2,0 "
                 "--policy weighted-interleave",
                 "4");
    assert_costs("seq 5000 | sed 's/$/ r 0x0/' | stackdist numa - --machine ace --nodes 1", "5000");
    assert_refused("stackdist numa t --machine ace --nodes 4097", 2, "at most 4096");
    assert_refused("stackdist numa t --machine ace --weights 1,2", 2, "--nodes or --topology");
    assert_refused("stackdist numa t --machine ace --nodes 3 --weights 1,2", 2, "each node");
    assert_refused("stackdist numa t --machine ace --nodes 2 --weights 0,0", 2, "every weight");
}

TEST(all_keeps_its_six_policies) {
    write_machine();
    assert_string_equal(
        output_of(ON_MACHINE
                  " --policy balancing,all,ace --csv --plot p.svg | cut -d, -f1 | xargs"),
        "policy optimal ace delay platinum first-touch interleave balancing\n");
    assert_contains(run(ON_MACHINE " --policy all --scan-delay 5")->err, "--policy balancing");
    assert_contains(run(ON_MACHINE " --policy balancing")->err, "before the first scan");
}

TEST(balancing_moves_a_page_at_its_second_fault) {
    output_of("{ echo 0 w 0x0; seq 9 | sed 's,.*,1 r 0x0,'; } > t");
    /* Scans follow references 2 and 4, so the fifth is the first of node 1's to be local. */
    assert_costs(
        "stackdist numa t --remote-ref 2 --remote-move 0.5 --policy balancing --scan-delay 2",
        "13.5");
}

TEST(a_topology_comes_from_numactl_or_sysfs) {
    write_machine();
    assert_costs(ON_MACHINE " --policy optimal,first-touch", "5.4 7");
    assert_costs(ON_MACHINE " --nodes 2", "5.4");
    assert_string_equal(output_of(ON_MACHINE " --top 1 --placement p --csv | tail -1; tail -1 p"),
                        "0x0,5.4,1.35,0,0,4,0,0,0:1 2:1,0:1 2:1\n0x0,0,8\n");
    assert_costs(
        "{ echo '$ numactl -H'; sed 's/: 2 3/: 2-3 (2)/; s/$/\\r/' machine; } | iconv -t UTF-16 | "
        "stackdist numa t --topology - --remote-move 6",
        "5.4");
    assert_costs(
        "sed 's/8 size: 100/8 size: 0/' machine | stackdist numa t --topology - --remote-move 6",
        "6.2");
    output_of("mkdir -p s/node{0,2,8} && cd s && echo 0,2,8 | tee online > has_memory && "
              "echo 0-1 > node0/cpulist && echo 2,3 > node2/cpulist && echo > node8/cpulist && "
              "echo 10 21 14 > node0/distance && echo 25 10 13 > node2/distance && echo 14 13 10 > "
              "node8/distance");
    assert_costs("stackdist numa t --topology s --remote-move 6", "5.4");
    assert_refused("echo 25 10 > s/node2/distance; stackdist numa t --topology s --remote-move 6",
                   1, "s/node2/distance: line 1: ");
    if (run("test -e /sys/devices/system/node/online")->status == 0)
        output_of("stackdist numa t --topology local --nodes 1 --remote-move 6");
}

TEST(a_malformed_topology_is_refused_with_its_line) {
    static const char *const cases[][2] = {
        {"2s/1/x/", "line 2: "},
        {"5s/3/1/", "line 5: processor 1 is listed twice"},
        {"5s/2 3/3-2/", "line 5: the range"},
        {"5d", "line 5: the line 'node 2 cpus:'"},
        {"8s/8/2/", "line 8: node 2 is repeated"},
        {"8,10d", "line 8: 3 nodes are said"},
        {"12s/8/7/", "line 12: the table's heading"},
        {"13s/14//", "line 13: node 0 needs a distance"},
        {"13s/21/9/", "line 13: the distance from node 0 to node 2 is 9"},
        {"14d", "line 14: expected '2:'"},
        {"15d", "line 14: the file ends"},
        {"15p", "line 16: the table of distances is already complete"},
        {"s/100 MB/0 MB/", "no node has memory"},
        {"d", "numactl --hardware"},
        {"5s/3//", "processor 3, which is on no node"},
    };
    write_machine();
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        output_of("sed '%s' machine > bad", cases[i][0]);
        assert_refused("stackdist numa t --topology bad --remote-move 6", 1, cases[i][1]);
    }
}

TEST(options_that_do_not_fit_a_topology_are_refused) {
    write_machine();
    assert_refused("stackdist numa t --topology machine", 2, "needs --remote-move");
    assert_refused(ON_MACHINE " --remote-ref 2", 2, "cannot be combined");
    assert_refused(ON_MACHINE " --nodes 3", 2, "at most 2");
    assert_refused(ON_MACHINE " -o machine", 2, "is an input");
    assert_refused(FAULTY "FAULT=lose " ON_MACHINE " --engine opencl", 1, "wrong answers");
    write_text("t", "0 w 0x0\n1 w 0x0\n");
    assert_contains(run(ON_MACHINE)->err, "on one node");
}

TEST(the_costliest_pages_name_their_code) {
    write_text("c.csv",
               "cpu,op,address,line\n0,r,0x5000,cold\n0,w,0x1000,init\n1,w,0x1008,a.c:7\n"
               "0,w,0x1010,a.c:7\n1,w,0x1000,b\n1,w,0x1000,c\n0,w,0x2000,init\n1,w,0x2000,b\n");
    const char *wanted =
        "page,code\n0x1000,\"a.c:7 (2); b (1); c (1)\"\n0x2000,\"b (1); init (1)\"\n";
    const char *options = "--address-column address --machine butterfly --top 2 --group-by line "
                          "--csv | cut -d, -f1,11";
    assert_string_equal(output_of("stackdist numa c.csv %s", options), wanted);
    assert_string_equal(output_of("cat c.csv | stackdist numa - %s", options), wanted);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(decimal_costs_are_exact),
        cmocka_unit_test(nodes_hold_processors_and_interleaved_pages),
        cmocka_unit_test(all_keeps_its_six_policies),
        cmocka_unit_test(balancing_moves_a_page_at_its_second_fault),
        cmocka_unit_test(a_topology_comes_from_numactl_or_sysfs),
        cmocka_unit_test(a_malformed_topology_is_refused_with_its_line),
        cmocka_unit_test(options_that_do_not_fit_a_topology_are_refused),
        cmocka_unit_test(the_costliest_pages_name_their_code),
    };
    return cmocka_run_group_tests(tests, enter_scratch, leave_scratch);
}
