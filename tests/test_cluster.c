/* Paging to other nodes. */
#include "support/agreement.h"
#include "support/page_traces.h"
#include "support/shell.h"

enum { NODES = 6 };

static stackdist_cluster_options cluster_of(const char *policy, const uint64_t *memories,
                                            size_t count) {
    stackdist_cluster_options options;
    stackdist_cluster_defaults(&options, sizeof options);
    options.policy = policy;
    options.memories = memories;
    options.node_count = count;
    return options;
}

TEST(none_and_ideal_give_the_lru_curve) {
    enum { COUNT = 20000 };
    for (workload kind = 0; kind < WORKLOAD_COUNT; kind++) {
        uint64_t *keys = make_workload(kind, COUNT, 300, kind);
        stackdist_curve *curve = curve_of(keys, COUNT, 0);
        for (size_t programs = 1; programs <= 2; programs++) {
            stackdist_page_trace *trace = NULL;
            assert_ok(stackdist_page_trace_create(programs, UINT64_MAX, &trace, &why));
            for (size_t i = 0; i < programs; i++)
                assert_ok(stackdist_page_trace_push(
                    trace, i, &(stackdist_batch){.count = COUNT, .keys = keys}, &why));
            assert_ok(stackdist_page_trace_finish(trace, &why));
            for (uint64_t size = 1; size < 200; size *= 3) {
                const uint64_t memories[] = {size, 2 * size, 0, 7};
                stackdist_node_result results[4];
                stackdist_cluster_options options =
                    cluster_of(programs == 1 ? "ideal" : "none", memories, 4);
                options.age_boost = 1;
                assert_ok(stackdist_cluster_run(trace, &options, results, &why));
                for (size_t i = 0; i < programs; i++) {
                    assert_int_equal(results[i].local_hits,
                                     stackdist_curve_hits(curve, memories[i]));
                    assert_int_equal(results[i].disk_reads,
                                     COUNT - stackdist_curve_hits(curve, programs == 1
                                                                             ? 3 * size + 7
                                                                             : memories[i]));
                }
            }
            stackdist_page_trace_destroy(trace);
        }
        stackdist_curve_destroy(curve);
        free(keys);
    }
}

TEST(every_event_keeps_frames_copies_and_data) {
    static const stackdist_cluster_event events[] = {
        {0.2, "busy", 0}, {0.4, "join", 5},  {0.6, "crash", 4}, {0.8, "busy", 3},  {0.9, "join", 4},
        {1, "idle", 0},   {1.1, "leave", 5}, {1.3, "idle", 3},  {1.5, "crash", 3},
    };
    for (uint64_t seed = 0; seed < 60; seed++) {
        stackdist_page_trace *trace = make_page_trace(1 + seed % 3, 1500, 10 + seed, seed);
        uint64_t random = seed;
        uint64_t memories[NODES];
        for (size_t i = 0; i < NODES; i++)
            memories[i] = (i < 3) + draw(&random, 12);
        for (size_t policy = 0; stackdist_cluster_policy_name(policy); policy++) {
            stackdist_cluster_options options =
                cluster_of(stackdist_cluster_policy_name(policy), memories, NODES);
            options.events = events;
            options.barrier_period = 1 + seed * seed;
            options.event_count = seed % 5 ? SD_COUNT_OF(events) : 0;
            options.epoch_seconds = options.very_old_seconds = seed % 4 ? 0.05 : 5;
            stackdist_node_result results[2][NODES];
            for (size_t again = 0; again < 2; again++) {
                options.pageout_batch = seed % 5;
                options.self_check = again == 0;
                assert_ok(stackdist_cluster_run(trace, &options, results[again], &why));
            }
            assert_memory_equal(results[0], results[1], sizeof results[0]);
            uint64_t served = 0;
            for (size_t i = 0; i < NODES; i++)
                served +=
                    results[0][i].local_hits + results[0][i].global_hits + results[0][i].disk_reads;
            assert_int_equal(served, 1500);
        }
        stackdist_page_trace_destroy(trace);
    }
}

#define COLUMNS " -f multicpu --csv | cut -d, -f2,5-13,15"

TEST(small_cases_take_the_time_worked_out_by_hand) {
    /* A random read and a sequential one, each after a failed look-up; two putpages; a getpage. */
    write_text("t", "0 w 0\n0 r 2000\n0 r 0\n");
    assert_string_equal(output_of("stackdist paging cluster t --memory 1,4 --policy ideal" COLUMNS),
                        "node,local,global,disk_reads,disk_writes,pages_sent,messages,network_"
                        "bytes,epochs,seconds,service_seconds\n"
                        "0,0,1,2,1,2,4,24832,0,0.020103,0\n1,0,0,0,0,0,0,0,0,0,0.000436\nall,0,1,2,"
                        "1,2,4,24832,0,0.020103,0.000436\n");
    /* The same after an epoch, which costs 123 microseconds a node. */
    assert_contains(output_of("stackdist paging cluster t --memory 1,4 --seed 2" COLUMNS),
                    "\n0,0,1,2,1,2,7,25414,1,0.020349,0.000246\n");
    assert_contains(
        output_of(
            "stackdist paging cluster t --memory 1,4 --policy ideal --getpage 2440,9" COLUMNS),
        "24832,0,0.021103,");
    assert_contains(output_of("stackdist paging cluster t t -f multicpu --shared-pages all "
                              "--policy ideal --csv | cut -d, -f2,7"),
                    "\nall,2\n");
    /* After the crash, the page comes from disk. */
    assert_contains(output_of("stackdist paging cluster t --memory 1,4 --policy n-chance --events "
                              "0.015:crash:1" COLUMNS),
                    "\n0,0,0,3,1,1,1,8256,0,0.032613,0\n");
    /* A shared page is copied, and a duplicate is dropped, after a barrier at 17,041. */
    write_text("t", "0 r 0\n1 r 0\n1 r 4000\n");
    assert_contains(output_of("stackdist paging cluster t --memory 1 --policy ideal --serve-lookup "
                              "0 --barrier-period 1" COLUMNS),
                    "\n1,0,1,1,0,0,3,8384,0,0.032916,0\n");
    /* Strings, and pages with a gap between them, are never in sequence. */
    assert_contains(
        output_of("printf '1\\n3\\na\\nb\\n' | stackdist paging cluster - --policy none --csv"),
        ",0.057204,");
}

TEST(gms_finds_skewed_idle_memory_and_n_chance_does_not) {
    output_of("stackdist generate uniform -n 5e4 --range 3000 -o t.u64");
    const char *reads =
        output_of("stackdist paging cluster t.u64 --memory 1000 --idle-memory 2000 --skew .25 "
                  "--policy all --plot p.svg --csv | grep ',all,' | cut -d, -f7");
    char *rest = NULL;
    double none = strtod(reads, &rest);
    double gms = strtod(rest, &rest);
    double n_chance = strtod(rest, &rest);
    double ideal = strtod(rest, &rest);
    assert_near(ideal, 3000, 0);
    assert_near(gms, ideal, 0.2 * ideal);
    assert_true(n_chance > 1.5 * gms && n_chance < none);
    output_of("stackdist paging cluster t.u64 t.u64 --memory 9 --idle-memory 0,1M --plot q.svg && "
              "xmllint --noout p.svg q.svg");
}

typedef struct neighbour {
    double faults;
    double slowdown;
} neighbour;

/* One of two that loop over 100 pages, while another node pages. */
static neighbour looping_neighbour(const char *policy, int spare, int shared, int batch) {
    char *rest = NULL;
    double hits = strtod(
        output_of(
            "stackdist paging cluster pager loop.u64 loop.u64 --reference-time 50 --policy %s "
            "--memory 200,%d,%d,400 --shared-pages %d --pageout-batch %d --csv | "
            "awk -F, '$2 == 1 { print $5, $14 }'",
            policy, 100 + spare, 100 + spare, shared, batch),
        &rest);
    return (neighbour){2e5 - hits, 1 / strtod(rest, NULL)};
}

TEST(n_chance_makes_a_neighbour_thrash_only_if_it_has_duplicates_and_no_spare_frames) {
    output_of(
        "stackdist generate loop --range 100 -n 2e5 -o loop.u64 && stackdist generate uniform "
        "--range 600 -n 3000 | awk '{ print $1 + 100 }' > pager");
    neighbour full = looping_neighbour("n-chance", 0, 50, 1);
    /* It faults more often than the pager even refers, so one forwarded page costs many faults. */
    assert_true(full.faults > 2 * 3000 && full.slowdown > 2);
    assert_near(looping_neighbour("gms", 0, 50, 1).faults, 100, 0);
    assert_near(looping_neighbour("n-chance", 0, 0, 1).faults, 100, 0);
    for (int batch = 1; batch < 64; batch *= 7) {
        neighbour roomy = looping_neighbour("n-chance", 32, 50, batch);
        assert_true(roomy.faults > 100 && roomy.faults < 1000 && roomy.slowdown < 1.2);
    }
}

/* The fifth page frees `batch` of the 4 frames, and the pages that were in them are read again. */
TEST(a_page_out_batch_frees_the_oldest_pages) {
    write_text("t", "1\n2\n3\n4\n5\n5\n4\n3\n2\n");
    static const char *const disk_reads[] = {"5\n", "6\n", "7\n", "8\n", "8\n"};
    for (int batch = 1; batch <= 5; batch++)
        assert_string_equal(output_of("stackdist paging cluster t --memory 4 --policy none "
                                      "--pageout-batch %d --csv | tail -1 | cut -d, -f7",
                                      batch),
                            disk_reads[batch - 1]);
}

TEST(impossible_clusters_are_refused) {
    assert_refused("stackdist paging example", 2, "needs a model first");
    assert_refused("stackdist paging cluster example --memory 0", 2, "at least one");
    assert_refused("stackdist paging cluster example example example --memory 4,4", 2,
                   "3 programs");
    assert_refused("stackdist paging cluster example --policy lru", 2, "n-chance");
    assert_refused("stackdist paging cluster example --events 1:crash:0", 2, "runs a program");
    assert_refused("stackdist paging cluster example --events 1:busy:7", 2, "no such node");
    assert_refused("stackdist paging cluster example --memory 4,4 --events 2:leave:1,1:crash:1", 2,
                   "not in the cluster");
    assert_refused("stackdist paging cluster example --events crash", 2, "SECONDS:KIND:NODE");
    assert_refused("stackdist paging cluster example --getpage -1", 2, "a cost");
    assert_refused("stackdist paging cluster example --age-boost 0.5", 2, "--age-boost");
    assert_refused("stackdist paging cluster example --skew 0.2", 2, "--idle-memory");
    assert_refused("stackdist paging cluster example example --shared-pages all", 2, "strings");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(none_and_ideal_give_the_lru_curve),
        cmocka_unit_test(every_event_keeps_frames_copies_and_data),
        cmocka_unit_test(small_cases_take_the_time_worked_out_by_hand),
        cmocka_unit_test(gms_finds_skewed_idle_memory_and_n_chance_does_not),
        cmocka_unit_test(
            n_chance_makes_a_neighbour_thrash_only_if_it_has_duplicates_and_no_spare_frames),
        cmocka_unit_test(a_page_out_batch_frees_the_oldest_pages),
        cmocka_unit_test(impossible_clusters_are_refused),
    };
    return cmocka_run_group_tests(tests, enter_scratch, leave_scratch);
}
