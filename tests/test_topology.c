/* NUMA on nodes and distances, against a search of every move and plain simulations. */
#include "support/device.h"
#include "support/numa_traces.h"
#include "support/workloads.h"

enum { MOST_NODES = 19, PROCESSORS = 6, MOST_PAGES = 300, LOCAL_REF = 60 };

typedef struct machine {
    size_t count;
    stackdist_numa_node nodes[MOST_NODES];
    uint32_t distances[MOST_NODES][MOST_NODES];
    uint32_t processors[MOST_NODES][PROCESSORS];
    size_t node_of[PROCESSORS];
    uint64_t weights[MOST_NODES];
    stackdist_numa_options options;
} machine;

/* Sparse numbers, asymmetric distances with ties, and nodes without memory or processors. Every
 * local distance divides LOCAL_REF. */
static void make_topology(machine *m, uint64_t seed) {
    static const size_t counts[] = {3, 2, 4, 1, 5, 9, MOST_NODES};
    *m = (machine){.count = counts[seed % SD_COUNT_OF(counts)]};
    uint64_t move = seed % 9 == 8 ? STACKDIST_INFINITE : 6 * draw(&seed, 50);
    size_t surely_memory = draw(&seed, m->count);
    for (size_t i = 0; i < m->count; i++) {
        uint32_t local = draw(&seed, 4) ? 10 : 12;
        for (size_t to = 0; to < m->count; to++)
            m->distances[i][to] = local + (to == i ? 0 : 3 * (uint32_t)draw(&seed, 8));
        m->nodes[i] = (stackdist_numa_node){(uint32_t)(8 * i), i == surely_memory || draw(&seed, 5),
                                            m->processors[i], 0, m->distances[i]};
        m->weights[i] = m->nodes[i].has_memory ? draw(&seed, 4) + (i == surely_memory) : 0;
    }
    for (uint32_t p = 0; p < PROCESSORS; p++) {
        size_t node = m->node_of[p] = draw(&seed, m->count);
        m->processors[node][m->nodes[node].processor_count++] = sparse_processor(p);
    }
    m->options = (stackdist_numa_options){.struct_size = sizeof m->options,
                                          .machine.remote_move = move,
                                          .local_ref = LOCAL_REF,
                                          .topology = m->nodes,
                                          .topology_nodes = m->count,
                                          .weights = m->weights,
                                          .weight_count = m->count};
}

static size_t node_at(const machine *m, const stackdist_batch *trace, size_t t) {
    return m->node_of[(sparse_processor(0) - trace->processors[t]) / 1024];
}

static void charge(stackdist_numa_cost *cost, const machine *m, size_t node, size_t from,
                   size_t to) {
    cost->cost += (uint64_t)LOCAL_REF * m->distances[node][to] / m->distances[node][node];
    ++*(node == to ? &cost->local_refs : &cost->remote_refs);
    cost->cost += from == to ? 0 : m->options.machine.remote_move;
    cost->remote_moves += from != to;
}

static void keep_better(stackdist_numa_cost *best, stackdist_numa_cost other) {
    if (other.cost != best->cost                   ? other.cost < best->cost
        : other.remote_moves != best->remote_moves ? other.remote_moves < best->remote_moves
                                                   : other.remote_refs < best->remote_refs)
        *best = other;
}

/* Page after page, each starting from the best total of those before it. */
static stackdist_numa_cost search(const machine *m, const stackdist_batch *trace, uint64_t pages) {
    const stackdist_numa_cost impossible = {.cost = STACKDIST_INFINITE};
    bool may_move = m->options.machine.remote_move != STACKDIST_INFINITE;
    stackdist_numa_cost total = {0};
    for (uint64_t page = 0; page < pages; page++) {
        stackdist_numa_cost best[MOST_NODES];
        stackdist_numa_cost next[MOST_NODES];
        for (size_t at = 0; at < m->count; at++)
            best[at] = total;
        for (size_t t = 0; t < trace->count; t++) {
            if (trace->keys[t] / 4096 != page || trace->operations[t] == STACKDIST_FETCH)
                continue;
            for (size_t to = 0; to < m->count; to++) {
                next[to] = impossible;
                for (size_t from = 0; from < m->count; from++) {
                    stackdist_numa_cost cost = best[from];
                    charge(&cost, m, node_at(m, trace, t), from, to);
                    if (m->nodes[from].has_memory && m->nodes[to].has_memory &&
                        (may_move || from == to))
                        keep_better(&next[to], cost);
                }
            }
            memcpy(best, next, m->count * sizeof *best);
        }
        total = impossible;
        for (size_t at = 0; at < m->count; at++)
            keep_better(&total, best[at]);
    }
    return total;
}

static stackdist_numa *run_model(stackdist_numa_options options, stackdist_profiler_options engine,
                                 const stackdist_batch *trace) {
    engine.struct_size = sizeof engine;
    options.engine = &engine;
    stackdist_numa *numa = NULL;
    stackdist_numa_cost ignored;
    assert_ok(stackdist_numa_create(&options, &numa, &why));
    for (size_t first = 0, half = trace->count / 2 + 1; first < trace->count; first += half) {
        stackdist_batch piece = {.count = SD_MIN(half, trace->count - first),
                                 .keys = trace->keys + first,
                                 .operations = trace->operations + first,
                                 .processors = trace->processors + first};
        assert_ok(stackdist_numa_push(numa, &piece, &why));
        assert_ok(stackdist_numa_result(numa, "optimal", &ignored, &why));
    }
    return numa;
}

static void assert_costs(stackdist_numa *numa, const char *policy, stackdist_numa_cost wanted,
                         uint64_t seed) {
    stackdist_numa_cost got;
    assert_ok(stackdist_numa_result(numa, policy, &got, &why));
    if (memcmp(&got, &wanted, sizeof got) != 0)
        FAIL("%s on %s, seed %d: cost %d, not %d, or another breakdown", policy,
             stackdist_numa_describe(numa)->hardware, (int)seed, (int)got.cost, (int)wanted.cost);
}

static void ignore_step(void *context, const stackdist_placement_step *step) {
    (void)context;
    assert_int_equal(step->processor_count, 1);
}

static void assert_optimal(stackdist_profiler_options engine, uint64_t seed, size_t count,
                           uint64_t pages) {
    machine m;
    make_topology(&m, seed);
    stackdist_batch trace = make_numa_trace(count, pages, PROCESSORS, seed);
    m.options.keep_trace = strcmp(engine.engine, "reference") == 0;
    stackdist_numa *numa = run_model(m.options, engine, &trace);
    assert_string_equal(stackdist_numa_describe(numa)->engine, engine.engine);
    assert_costs(numa, "optimal", search(&m, &trace, pages), seed);
    if (m.options.keep_trace)
        assert_ok(stackdist_numa_placement(numa, ignore_step, NULL, &why));
    stackdist_numa_destroy(numa);
    free_numa_trace(&trace);
}

TEST(the_reference_and_its_placement_match_a_search) {
    for (uint64_t seed = 0; seed < 200; seed++)
        assert_optimal((stackdist_profiler_options){.engine = "reference"}, seed, 1 + seed * 2,
                       1 + seed % 4);
}

TEST(every_instruction_set_and_thread_count_matches_a_search) {
    for (size_t isa = 0; stackdist_isa_name(isa); isa++)
        for (uint64_t seed = 0; seed < FEWER_IF_SANITIZED(42, 14); seed++)
            assert_optimal((stackdist_profiler_options){.engine = "cpu",
                                                        .isa = stackdist_isa_name(isa),
                                                        .threads = 1 + seed % 3},
                           seed, seed % 10 ? 1000 : 12000, seed % 10 ? 5 : MOST_PAGES);
}

TEST(opencl_matches_a_search) {
    bool simulated = on_simulator();
    for (uint64_t seed = 0; seed < (simulated ? 3 : 7); seed++) {
        stackdist_profiler_options engine = {.engine = "opencl",
                                             .device_shape = simulated || seed % 2 ? "gpu" : "cpu",
                                             .device_memory = seed % 3 == 2 ? 4000 : 0};
        assert_optimal(engine, seed, simulated ? 300 : 9000, seed % 2 ? 2 : MOST_PAGES);
    }
}

static size_t nearest_memory(const machine *m, size_t node) {
    size_t best = SIZE_MAX;
    for (size_t to = 0; to < m->count; to++)
        if (m->nodes[to].has_memory &&
            (best == SIZE_MAX || m->distances[node][to] < m->distances[node][best]))
            best = to;
    return m->nodes[node].has_memory ? node : best;
}

static stackdist_numa_cost interleaved(const machine *m, const stackdist_batch *trace,
                                       bool weighted) {
    stackdist_numa_cost cost = {0};
    for (size_t t = 0; t < trace->count; t++) {
        size_t home = 0;
        for (uint64_t left = trace->keys[t] / 4096;; home = (home + 1) % m->count) {
            uint64_t share = weighted ? m->weights[home] : m->nodes[home].has_memory;
            if (left < share)
                break;
            left -= share;
        }
        if (trace->operations[t] != STACKDIST_FETCH)
            charge(&cost, m, node_at(m, trace, t), home, home);
    }
    return cost;
}

typedef struct balanced_page {
    bool exists;
    bool awaits_scan;
    bool is_unmapped;
    size_t home;
    size_t faulted_from;
    uint64_t in_a_row;
} balanced_page;

static void scan(balanced_page *pages, uint64_t count) {
    bool in_pass = false;
    for (size_t i = 0; i < MOST_PAGES; i++)
        in_pass |= pages[i].awaits_scan;
    for (size_t i = 0; i < MOST_PAGES; i++) {
        pages[i].awaits_scan |= !in_pass && pages[i].exists;
        if (pages[i].awaits_scan && count > 0) {
            count--;
            pages[i].awaits_scan = false;
            pages[i].is_unmapped = true;
        }
    }
}

/* With no scan, this is first touch. */
static stackdist_numa_cost balanced(const machine *m, const stackdist_batch *trace,
                                    uint64_t delay) {
    const stackdist_numa_options *options = &m->options;
    balanced_page pages[MOST_PAGES] = {0};
    stackdist_numa_cost cost = {0};
    int misplaced_lead = 0;
    for (uint64_t t = 0, now = 0, due = delay; t < trace->count; t++) {
        if (trace->operations[t] == STACKDIST_FETCH)
            continue;
        balanced_page *page = &pages[trace->keys[t] / 4096];
        size_t near = nearest_memory(m, node_at(m, trace, t));
        if (!page->exists)
            *page = (balanced_page){.exists = true, .home = near};
        size_t from = page->home;
        if (page->is_unmapped) {
            page->in_a_row = page->faulted_from == near ? page->in_a_row + 1 : 1;
            page->faulted_from = near;
            page->is_unmapped = false;
            page->home = page->in_a_row >= options->hint_faults ? near : from;
            misplaced_lead += from == near ? -1 : 1;
        }
        charge(&cost, m, node_at(m, trace, t), from, page->home);
        if (++now != due)
            continue;
        scan(pages, options->scan_size / 4096);
        if (now > options->scan_delay)
            delay = misplaced_lead > 0 ? SD_MAX(delay / 2, options->scan_delay)
                                       : SD_MIN(2 * delay, options->max_scan_delay);
        due += delay;
        misplaced_lead = 0;
    }
    return cost;
}

TEST(policies_match_plain_simulations_and_never_beat_the_optimum) {
    static const char *const policies[] = {"ace",         "delay",      "platinum",
                                           "first-touch", "interleave", "weighted-interleave",
                                           "balancing",   NULL};
    for (uint64_t seed = 0; seed < 270; seed += 1 + (seed % 9 == 7)) {
        machine m;
        make_topology(&m, seed);
        m.options.policies = policies;
        m.options.delay = 3;
        m.options.scan_delay = 1 + seed % 13;
        m.options.max_scan_delay = m.options.scan_delay + seed % 40;
        m.options.scan_size = 4096 * (1 + seed % 11);
        m.options.hint_faults = 1 + seed % 3;
        stackdist_batch trace =
            make_numa_trace(seed % 10 ? 700 : 5000, 1 + seed % 30, PROCESSORS, seed);
        stackdist_numa *numa =
            run_model(m.options, (stackdist_profiler_options){.threads = 1}, &trace);
        assert_costs(numa, "first-touch", balanced(&m, &trace, UINT64_MAX), seed);
        assert_costs(numa, "balancing", balanced(&m, &trace, m.options.scan_delay), seed);
        assert_costs(numa, "interleave", interleaved(&m, &trace, false), seed);
        assert_costs(numa, "weighted-interleave", interleaved(&m, &trace, true), seed);
        stackdist_numa_cost best;
        stackdist_numa_cost cost;
        assert_ok(stackdist_numa_result(numa, "optimal", &best, &why));
        for (const char *const *policy = policies; *policy; policy++) {
            assert_ok(stackdist_numa_result(numa, *policy, &cost, &why));
            assert_true(cost.cost >= best.cost);
        }
        stackdist_numa_destroy(numa);
        free_numa_trace(&trace);
    }
}

/* An argument runs only the tests whose names match it. */
int main(int argc, char **argv) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_reference_and_its_placement_match_a_search),
        cmocka_unit_test(every_instruction_set_and_thread_count_matches_a_search),
        cmocka_unit_test(opencl_matches_a_search),
        cmocka_unit_test(policies_match_plain_simulations_and_never_beat_the_optimum),
    };
    cmocka_set_test_filter(argc > 1 ? argv[1] : "*");
    return cmocka_run_group_tests(tests, NULL, NULL);
}
