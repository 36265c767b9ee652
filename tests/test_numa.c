/* The NUMA optimum against an exhaustive search, the paper's theorems, and the engines against one
 * another. */
#include "support/device.h"
#include "support/numa_traces.h"

enum { MAX_SEARCHED = 4, SETS = 2 << MAX_SEARCHED };

static stackdist_numa *run_model(stackdist_numa_options options, stackdist_profiler_options engine,
                                 const stackdist_batch *trace, size_t pieces) {
    options.struct_size = sizeof options;
    engine.struct_size = sizeof engine;
    options.engine = &engine;
    stackdist_numa *numa = NULL;
    stackdist_numa_cost ignored;
    assert_ok(stackdist_numa_create(&options, &numa, &why));
    for (size_t i = 0; i < pieces; i++) {
        size_t first = trace->count * i / pieces;
        stackdist_batch piece = {.count = trace->count * (i + 1) / pieces - first,
                                 .keys = trace->keys + first,
                                 .operations = trace->operations + first,
                                 .processors = trace->processors + first};
        assert_ok(stackdist_numa_push(numa, &piece, &why));
        assert_ok(stackdist_numa_result(numa, "optimal", &ignored, &why));
    }
    return numa;
}

static stackdist_numa_cost optimum(stackdist_numa_options options,
                                   stackdist_profiler_options engine, const stackdist_batch *trace,
                                   size_t pieces) {
    stackdist_numa *numa = run_model(options, engine, trace, pieces);
    stackdist_numa_cost cost;
    assert_ok(stackdist_numa_result(numa, "optimal", &cost, &why));
    stackdist_numa_destroy(numa);
    return cost;
}

static stackdist_numa_cost plain_optimum(stackdist_machine machine, const stackdist_batch *trace) {
    return optimum((stackdist_numa_options){.machine = machine}, (stackdist_profiler_options){0},
                   trace, 1);
}

static bool is_better(const stackdist_numa_cost *a, const stackdist_numa_cost *b) {
    const uint64_t ranks[][2] = {
        {a->cost, b->cost},
        {a->global_moves + a->remote_moves, b->global_moves + b->remote_moves},
        {a->remote_moves, b->remote_moves},
        {a->remote_refs, b->remote_refs}};
    for (size_t i = 0; i < SD_COUNT_OF(ranks); i++)
        if (ranks[i][0] != ranks[i][1])
            return ranks[i][0] < ranks[i][1];
    return false;
}

static void charge(stackdist_numa_cost *total, uint64_t *counter, uint64_t count, uint64_t each) {
    *counter += count;
    if (count > 0)
        total->cost = each == STACKDIST_INFINITE || total->cost == STACKDIST_INFINITE
                          ? STACKDIST_INFINITE
                          : total->cost + count * each;
}

/* Equations 1 and 2. Bit 0 of a set is global memory. */
static stackdist_numa_cost extended(stackdist_numa_cost cost, const stackdist_machine *m,
                                    unsigned before, unsigned now, unsigned own) {
    uint64_t copies = (uint64_t)__builtin_popcount(now & ~before);
    if ((before | now) & 1)
        charge(&cost, &cost.global_moves, copies, m->global_move);
    else
        charge(&cost, &cost.remote_moves, copies, m->remote_move);
    if (now & own)
        charge(&cost, &cost.local_refs, 1, 1);
    else if (now & 1)
        charge(&cost, &cost.global_refs, 1, m->global_ref);
    else
        charge(&cost, &cost.remote_refs, 1, m->remote_ref);
    return cost;
}

/* Every set of locations at every reference, for a trace of one page. */
static stackdist_numa_cost search(stackdist_machine machine, const stackdist_batch *trace,
                                  bool replicate) {
    const stackdist_numa_cost impossible = {.cost = STACKDIST_INFINITE};
    bool has_global = machine.global_move != STACKDIST_INFINITE;
    if (has_global && machine.remote_move == STACKDIST_INFINITE)
        machine.remote_move = 2 * machine.global_move;
    stackdist_numa_cost best[SETS];
    for (unsigned set = 0; set < SETS; set++)
        best[set] = __builtin_popcount(set) == 1 && (has_global || set != 1)
                        ? (stackdist_numa_cost){0}
                        : impossible;
    for (size_t t = 0; t < trace->count; t++) {
        if (trace->operations[t] == STACKDIST_FETCH)
            continue;
        unsigned own = 2U << (sparse_processor(0) - trace->processors[t]) / 1024;
        bool single = !replicate || trace->operations[t] == STACKDIST_WRITE;
        stackdist_numa_cost next[SETS];
        for (unsigned now = 0; now < SETS; now++) {
            next[now] = impossible;
            for (unsigned before = 1; before < SETS && now > 0 && !(single && (now & (now - 1)));
                 before++) {
                stackdist_numa_cost cost = extended(best[before], &machine, before, now, own);
                if (is_better(&cost, &next[now]))
                    next[now] = cost;
            }
        }
        memcpy(best, next, sizeof best);
    }
    for (unsigned set = 1; set < SETS; set++)
        if (is_better(&best[set], &best[0]))
            best[0] = best[set];
    return best[0];
}

static void count_step(void *steps, const stackdist_placement_step *step) {
    *(size_t *)steps += step->in_global + step->processor_count > 0;
}

TEST(cost_breakdown_and_placement_match_an_exhaustive_search) {
    for (uint64_t seed = 0; seed < 1600; seed++) {
        stackdist_batch trace =
            make_numa_trace(1 + seed % 61, 1, 1 + seed / 8 % MAX_SEARCHED, seed);
        stackdist_numa_options options = {
            .machine = make_machine(seed), .no_replication = seed % 5 == 0, .keep_trace = true};
        stackdist_numa *numa = run_model(
            options, (stackdist_profiler_options){.engine = "reference"}, &trace, 1 + seed % 3);
        stackdist_numa_cost wanted = search(options.machine, &trace, !options.no_replication);
        stackdist_numa_cost got;
        size_t steps = 0;
        assert_ok(stackdist_numa_result(numa, "optimal", &got, &why));
        if (memcmp(&got, &wanted, sizeof got) != 0)
            FAIL("seed %d: cost %d, not %d, or another breakdown", (int)seed, (int)got.cost,
                 (int)wanted.cost);
        assert_ok(stackdist_numa_placement(numa, count_step, &steps, &why));
        assert_int_not_equal(steps, 0);
        stackdist_numa_destroy(numa);
        free_numa_trace(&trace);
    }
}

static void assert_agrees(stackdist_profiler_options engine, uint64_t seed, size_t count,
                          uint64_t pages, uint32_t processors) {
    stackdist_batch trace = make_numa_trace(count, pages, processors, seed);
    stackdist_numa_options options = {.machine = make_machine(seed),
                                      .no_replication = seed % 7 == 6};
    stackdist_numa_cost wanted =
        optimum(options, (stackdist_profiler_options){.engine = "reference"}, &trace, 1);
    bool has_isas = strcmp(engine.engine, "cpu") == 0;
    for (size_t isa = 0; has_isas ? stackdist_isa_name(isa) != NULL : isa == 0; isa++) {
        engine.isa = has_isas ? stackdist_isa_name(isa) : NULL;
        stackdist_numa_cost got = optimum(options, engine, &trace, 1 + seed % 3);
        if (memcmp(&got, &wanted, sizeof got) != 0)
            FAIL("%s, seed %d: cost %d, not %d, or another breakdown",
                 has_isas ? engine.isa : engine.engine, (int)seed, (int)got.cost, (int)wanted.cost);
    }
    free_numa_trace(&trace);
}

TEST(every_instruction_set_and_thread_count_agrees) {
    static const uint32_t processors[] = {1, 2, 7, 8, 9, 33, 300};
    stackdist_profiler_options engine = {.engine = "cpu"};
    for (uint64_t seed = 0; seed < FEWER_IF_SANITIZED(56, 14); seed++) {
        engine.threads = 1 + seed % 4;
        assert_agrees(engine, seed, 6000, seed % 5 ? 1 + seed * 30 : 3, processors[seed % 7]);
    }
    for (uint64_t seed = 5; seed <= FEWER_IF_SANITIZED(11, 5); seed += 3)
        assert_agrees(engine, seed, 700000, 4000, 5);
}

TEST(opencl_agrees) {
    bool simulated = on_simulator();
    for (uint64_t seed = simulated ? 4 : 0; seed < (simulated ? 10 : 16); seed++) {
        stackdist_profiler_options engine = {.engine = "opencl",
                                             .device_shape = simulated || seed % 2 ? "gpu" : "cpu",
                                             .device_memory = seed % 3    ? 0
                                                              : simulated ? 1000
                                                                          : 40000};
        if (simulated)
            assert_agrees(engine, seed, 600, seed % 3 ? 3000 : 2, 3);
        else
            assert_agrees(engine, seed, 60000, seed % 4 ? 900 : 2, seed == 5 ? 256 : 6);
    }
}

TEST(scaling_a_machine_scales_the_cost_above_local) {
    for (uint64_t seed = 0; seed < 64; seed++) {
        stackdist_batch trace = make_numa_trace(3000, 20, 6, seed);
        stackdist_machine machine = make_machine(seed);
        stackdist_numa_cost before = plain_optimum(machine, &trace);
        uint64_t scale = seed % 2 ? 7 : 1000000007;
        uint64_t *costs[] = {&machine.remote_ref, &machine.global_ref, &machine.remote_move,
                             &machine.global_move};
        for (size_t i = 0; i < SD_COUNT_OF(costs); i++)
            if (*costs[i] != STACKDIST_INFINITE)
                *costs[i] = i < 2 ? scale * (*costs[i] - 1) + 1 : scale * *costs[i];
        stackdist_numa_cost after = plain_optimum(machine, &trace);
        uint64_t references = before.local_refs + before.global_refs + before.remote_refs;
        before.cost = references + scale * (before.cost - references);
        assert_memory_equal(&after, &before, sizeof after);
        free_numa_trace(&trace);
    }
}

TEST(cost_is_concave_in_the_move_cost) {
    for (uint64_t seed = 0; seed < 6; seed++) {
        stackdist_batch trace = make_numa_trace(3000, 10, 5, seed);
        uint64_t cost = 0;
        uint64_t slope = UINT64_MAX;
        for (uint64_t move = 1; move < 60; move++) {
            stackdist_machine with_global = {5, 2 * move, 2, move};
            stackdist_machine without = {5, move, STACKDIST_INFINITE, STACKDIST_INFINITE};
            uint64_t next = plain_optimum(seed % 2 ? with_global : without, &trace).cost;
            assert_true(next >= cost && next - cost <= slope);
            slope = next - cost;
            cost = next;
        }
        free_numa_trace(&trace);
    }
}

TEST(no_policy_beats_the_optimum) {
    static const char *const policies[] = {"ace",         "delay",      "platinum",
                                           "first-touch", "interleave", NULL};
    for (uint64_t seed = 0; seed < 1500; seed++) {
        stackdist_batch trace = make_numa_trace(1 + seed % 200, 1 + seed % 3, 1 + seed % 5, seed);
        stackdist_numa_options options = {.machine = make_machine(seed),
                                          .no_replication = seed % 11 == 0,
                                          .policies = policies,
                                          .invalidations = seed % 4,
                                          .delay = seed % 7,
                                          .freeze_window = 1 + seed % 9,
                                          .defrost_period = seed % 50};
        stackdist_numa *numa = run_model(options, (stackdist_profiler_options){0}, &trace, 2);
        stackdist_numa_cost best;
        assert_ok(stackdist_numa_result(numa, "optimal", &best, &why));
        for (const char *const *policy = policies; *policy; policy++) {
            stackdist_numa_cost cost;
            assert_ok(stackdist_numa_result(numa, *policy, &cost, &why));
            assert_true(cost.cost >= best.cost);
            assert_int_equal(cost.local_refs + cost.global_refs + cost.remote_refs,
                             stackdist_numa_describe(numa)->references);
        }
        stackdist_numa_destroy(numa);
        free_numa_trace(&trace);
    }
}

/* Returns a digest of the order, and checks that each processor's own is kept. */
static uint64_t perturbed_order(const char *name, uint64_t seed, size_t *furthest) {
    enum { COUNT = 200000, PIECE = 10000, PROCESSORS = 4 };
    static uint64_t times[COUNT];
    stackdist_batch trace = make_numa_trace(COUNT, 1, PROCESSORS, 1);
    stackdist_perturber *perturber = NULL;
    assert_ok(stackdist_perturber_create(name, seed, &perturber, &why));
    uint64_t digest = 0;
    uint64_t after[PROCESSORS] = {0};
    size_t emitted = 0;
    for (size_t t = 0; t < COUNT; t++)
        times[t] = t;
    for (size_t first = 0; first <= COUNT; first += PIECE) {
        stackdist_batch piece = {.count = first < COUNT ? PIECE : 0,
                                 .keys = times + first,
                                 .operations = trace.operations + first,
                                 .processors = trace.processors + first};
        const stackdist_batch *out = NULL;
        assert_ok(stackdist_perturber_push(perturber, &piece, &out, &why));
        for (size_t i = 0; i < out->count; i++, emitted++) {
            uint64_t *own = &after[(sparse_processor(0) - out->processors[i]) / 1024];
            assert_true(out->keys[i] >= *own &&
                        out->processors[i] == trace.processors[out->keys[i]]);
            *own = out->keys[i] + 1;
            *furthest = SD_MAX(*furthest, emitted - SD_MIN(emitted, out->keys[i]));
            digest = digest * 31 + out->keys[i];
        }
    }
    assert_int_equal(emitted, COUNT);
    stackdist_perturber_destroy(perturber);
    free_numa_trace(&trace);
    return digest;
}

TEST(perturbations_are_seeded_and_keep_each_processors_order) {
    size_t furthest = 0;
    uint64_t digest = perturbed_order("reorder", 1, &furthest);
    assert_int_equal(perturbed_order("reorder", 1, &furthest), digest);
    assert_int_not_equal(perturbed_order("reorder", 2, &furthest), digest);
    assert_in_range(furthest, 50, 2000);
    assert_int_not_equal(perturbed_order("gaps", 1, &furthest),
                         perturbed_order("gaps", 2, &furthest));
    assert_in_range(furthest, 2500, 9000);
}

/* An argument runs only the tests whose names match it. */
int main(int argc, char **argv) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(cost_breakdown_and_placement_match_an_exhaustive_search),
        cmocka_unit_test(every_instruction_set_and_thread_count_agrees),
        cmocka_unit_test(opencl_agrees),
        cmocka_unit_test(scaling_a_machine_scales_the_cost_above_local),
        cmocka_unit_test(cost_is_concave_in_the_move_cost),
        cmocka_unit_test(no_policy_beats_the_optimum),
        cmocka_unit_test(perturbations_are_seeded_and_keep_each_processors_order),
    };
    cmocka_set_test_filter(argc > 1 ? argv[1] : "*");
    return cmocka_run_group_tests(tests, NULL, NULL);
}
