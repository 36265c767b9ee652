/* The swap path. */
#include "support/page_traces.h"
#include "support/shell.h"

TEST(every_event_keeps_frames_and_dirty_pages) {
    for (uint64_t seed = 0; seed < 120; seed++) {
        uint64_t random = seed;
        stackdist_swap_options options;
        stackdist_swap_defaults(&options, sizeof options);
        options.nodes = 1 + draw(&random, 5);
        options.disks = 1 + draw(&random, options.nodes);
        options.reserve = 1 + draw(&random, 4);
        options.memory_pages = options.reserve + 1 + draw(&random, 5);
        options.controller_pages = 1 + draw(&random, 4);
        options.stripe_pages = 1 + draw(&random, 8);
        options.barrier_period = 1 + draw(&random, 200);
        options.naive_prefetch = draw(&random, 2);
        options.times.ring_round_trip = 4 * (double)draw(&random, 4);
        options.reads_first = seed % 3 == 0;
        options.self_check = true;
        stackdist_page_trace *trace =
            make_page_trace(1 + draw(&random, options.nodes), 600, 40, seed);
        stackdist_swap_result result;
        assert_ok(stackdist_swap_run(trace, &options, &result, &why));
        assert_true(result.swap_outs > 0 && result.other_seconds <= result.seconds);
        assert_in_range(result.pages_written, result.disk_writes,
                        options.controller_pages * result.disk_writes);
        assert_int_equal(result.channel_pages == 0 ? result.ring_hits : result.nacks, 0);
        stackdist_page_trace_destroy(trace);
    }
}

TEST(a_ring_of_no_capacity_is_the_standard_machine) {
    output_of("stackdist generate zipf -n 9000 --range 2000 | awk '{ printf \"%%d %%s %%x\\n\", NR "
              "%% 8, NR %% 3 ? \"r\" : \"w\", 4096 * $1 }' > t");
    assert_string_equal(output_of("stackdist paging swap t --round-trip 1 --csv --plot p.svg | cut "
                                  "-d, -f2- | uniq | wc -l"),
                        "3\n");
    assert_string_equal(
        output_of("stackdist paging swap t --csv | cut -d, -f1,16,17"),
        "machine,reserve,channel_pages\nstandard,12,0\nnwcache,2,16\nstandard,4,0\nnwcache,2,16\n");
    output_of("xmllint --noout p.svg");
}

TEST(one_processor_faults_as_an_lru_cache_less_its_reserve) {
    output_of("stackdist generate zipf -n 9000 --range 500 -o t; stackdist curve t --sizes 52 "
              "--csv | cut -d, -f3 | tail -1 > wanted");
    output_of("stackdist paging swap t --design standard --prefetch optimal --csv | cut -d, -f9 | "
              "tail -1 | cmp - wanted");
}

/* A page takes 10 microseconds on the memory bus, 20 on the I/O bus, 100 on the disk and 1 on the
 * ring. A message takes 2, a seek 1000, and a reference 1. */
#define SMALL                                                                                      \
    "stackdist paging swap t --page-size 1000 --nodes 1 --disks 1 --memory 2 --reserve 1 "         \
    "--memory-bus 100 --io-bus 50 --disk 10 --ring 1000 --round-trip 4 --least-seek 1000 "         \
    "--longest-seek 1000 --rotation 0 --reference-time 1 --tlb-miss 0 --shootdown 0 --csv "

TEST(small_cases_take_the_time_worked_out_by_hand) {
    /* Two faults of 32. The first page then takes 30 to its controller and 2 for the ACK, which the
     * third reference, made 1 later, waits for. On the ring its frame is free after 31, but the
     * page is then drained at once, and takes 3 to come round and 1 to pass. */
    write_text("t", "0 w 0\n0 r 3e8\n0 r 0\n");
    assert_string_equal(
        output_of(SMALL "--prefetch optimal | cut -d, -f1,3-11"),
        "machine,seconds,other,tlb,fault,transit,no_free,faults,swap_outs,swap_out_us\n"
        "standard,0.00013,3e-06,0,9.6e-05,3.1e-05,0,3,1,32\nnwcache,0.000133,3e-06,0,9.6e-05,3.4e-"
        "05,0,3,1,31\n");
    /* A read takes 2 + 1000 + 100 + 30. The next page is prefetched, and there 100 after the first.
     */
    write_text("t", "0 r 0\n0 r 3e8\n");
    assert_contains(output_of(SMALL "--prefetch naive --design standard | cut -d, -f3,14"),
                    "\n0.001233,0.5\n");
}

TEST(only_neighbouring_pages_are_prefetched) {
    assert_string_equal(output_of("seq 0 7 | stackdist paging swap - --prefetch naive --design "
                                  "standard --csv | cut -d, -f14"),
                        "controller_hit_ratio\n0.75\n");
    assert_string_equal(output_of("seq 0 2 14 | stackdist paging swap - --prefetch naive --design "
                                  "standard --csv | cut -d, -f14"),
                        "controller_hit_ratio\n0\n");
}

static double measure(const char *options, int column) {
    return strtod(
        output_of("stackdist paging swap t %s --csv | tail -1 | cut -d, -f%d", options, column),
        NULL);
}

/* A fault makes at most one swap-out, so a disk that takes them in turn seldom falls behind. */
TEST(reads_first_restores_the_ring_hits_under_naive_prefetching) {
    enum { SWAP_OUT_TIME = 11, RING_HITS = 13 };
    output_of("stackdist generate uniform -n 6000 --range 640 | awk '{ printf \"%%d w %%x\\n\", NR "
              "%% 8, 4096 * $1 }' > t");
    double optimal = measure("--prefetch optimal", RING_HITS);
    assert_true(optimal > 0.4);
    assert_near(measure("--prefetch optimal --reads-first", RING_HITS), optimal, 0);
    assert_near(measure("--prefetch naive", RING_HITS), 0, 0.02);
    assert_near(measure("--prefetch naive --reads-first", RING_HITS), optimal, 0.1);
    assert_true(measure("--prefetch naive --design standard --reads-first", SWAP_OUT_TIME) >
                5 * measure("--prefetch naive --design standard", SWAP_OUT_TIME));
}

TEST(impossible_machines_are_refused) {
    assert_refused("stackdist paging swap example --memory 12", 2, "the 12 that it keeps free");
    assert_refused("stackdist paging swap example --disks 9", 2, "--disks");
    assert_refused("stackdist paging swap example example --nodes 1 --disks 1", 2, "--nodes");
    assert_refused("stackdist paging swap example --controller 0", 2, "controller");
    assert_refused("stackdist paging swap example --link 0", 2, "a rate");
    assert_refused("stackdist paging swap example --longest-seek 5", 2, "--longest-seek");
    assert_refused("stackdist paging swap example --prefetch smart", 2, "naive");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_event_keeps_frames_and_dirty_pages),
        cmocka_unit_test(a_ring_of_no_capacity_is_the_standard_machine),
        cmocka_unit_test(one_processor_faults_as_an_lru_cache_less_its_reserve),
        cmocka_unit_test(small_cases_take_the_time_worked_out_by_hand),
        cmocka_unit_test(only_neighbouring_pages_are_prefetched),
        cmocka_unit_test(reads_first_restores_the_ring_hits_under_naive_prefetching),
        cmocka_unit_test(impossible_machines_are_refused),
    };
    return cmocka_run_group_tests(tests, enter_scratch, leave_scratch);
}
