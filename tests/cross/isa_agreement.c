/* isa_agreement ISA...: the cpu engines against the reference, without cmocka, so that it builds
 * for another architecture with nothing but a cross compiler. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "engine/engine.h"
#include "numa/solver.h"
#include "scan/scan.h"
#include "support/numa_traces.h"
#include "support/workloads.h"
#include "vector/isa.h"

enum { LENGTH = 700000, NUMA_LENGTH = 30000 };

/* This build has no OpenCL, and never asks for this solver. */
const sd_solver_kind sd_opencl_solver = {.name = "opencl"};

static stackdist_error error;
static int passed;
static int failed;

static void check(stackdist_status status) {
    if (status != STACKDIST_OK) {
        fprintf(stderr, "%s\n", error.message);
        exit(1);
    }
}

static void compare(const void *got, const void *expected, size_t bytes, const char *isa,
                    const char *what, int number) {
    bool same = memcmp(got, expected, bytes) == 0;
    if (!same)
        printf("%s differs on %s %d\n", isa, what, number);
    passed += same;
    failed += !same;
}

/* With no instruction set, from the reference engine. Some workloads are by bytes. */
static uint64_t *distances_from(const char *isa, workload kind, const uint64_t *keys,
                                const uint64_t *sizes) {
    stackdist_profiler_options options = {.isa = isa,
                                          .max_size = kind % 3 == 1 ? 1000 : 0,
                                          .threads = 1 + kind % 4,
                                          .by_bytes = kind == SAWTOOTH || kind == SLIDING};
    uint64_t *distances = checked_calloc(2 * LENGTH, sizeof *distances);
    sd_engine *engine = NULL;
    check(sd_engine_create(isa ? &sd_cpu_engine : &sd_reference_engine, &options, &engine, &error));
    if (options.by_bytes)
        check(engine->kind->push_objects(engine, keys, sizes, LENGTH, distances, distances + LENGTH,
                                         &error));
    else
        check(engine->kind->push(engine, keys, LENGTH, distances, &error));
    sd_engine_destroy(engine);
    return distances;
}

static stackdist_numa_cost optimum_from(const char *isa, int seed, const stackdist_batch *trace) {
    stackdist_profiler_options engine = {
        .struct_size = sizeof engine, .engine = isa ? "cpu" : "reference", .isa = isa};
    stackdist_numa_options options = {
        .struct_size = sizeof options, .machine = make_machine(seed), .engine = &engine};
    stackdist_numa *numa = NULL;
    stackdist_numa_cost cost;
    check(stackdist_numa_create(&options, &numa, &error));
    check(stackdist_numa_push(numa, trace, &error));
    check(stackdist_numa_result(numa, "optimal", &cost, &error));
    stackdist_numa_destroy(numa);
    return cost;
}

/* Depths in sets, and then a sample of the keys. */
static uint32_t *models_from(const char *name, const uint64_t *blocks) {
    enum { SETS = 7, DEPTH = 2 * SD_SET_LANES };
    _Alignas(64) uint32_t entries[SETS * DEPTH] = {0};
    uint32_t keys[SD_STEP_BATCH];
    uint64_t hashes[SD_STEP_BATCH];
    for (size_t i = 0; i < SD_STEP_BATCH; i++)
        keys[i] = (uint32_t)blocks[i];
    const sd_cpu_steps *steps = NULL;
    check(sd_choose_steps(name, &steps, &error));
    uint32_t *results = checked_calloc(2 * SD_STEP_BATCH, sizeof *results);
    steps->rank_in_sets(&(sd_set_stacks){entries, SETS, DEPTH}, keys, blocks, SD_STEP_BATCH,
                        results);
    steps->sample(blocks, SD_STEP_BATCH, 1, UINT64_MAX / 5, hashes,
                  (uint16_t *)(results + SD_STEP_BATCH));
    return results;
}

static void compare_models_with_scalar(const char *isa) {
    uint64_t blocks[SD_STEP_BATCH];
    uint64_t random = 1;
    for (size_t i = 0; i < SD_STEP_BATCH; i++)
        blocks[i] = draw(&random, 300);
    uint32_t *got = models_from(isa, blocks);
    uint32_t *expected = models_from("scalar", blocks);
    compare(got, expected, 2 * SD_STEP_BATCH * sizeof *got, isa, "sets or sample", 0);
    free(got);
    free(expected);
}

enum { SCAN_BYTES = 6000, SCAN_RESULTS = 4 * SCAN_BYTES };

/* Lackey lines with a stray byte in one of them; read as rows too, with each kind of separator. */
static uint64_t *scans_from(const char *isa, uint64_t seed) {
    static char memory[SCAN_BYTES + 2 * SD_TEXT_PADDING];
    static sd_line_index index;
    char *text = memory + SD_TEXT_PADDING;
    size_t length = 0;
    while (length + 32 < SCAN_BYTES)
        length += (size_t)sprintf(text + length, "%s %08llx,%d\n", draw(&seed, 2) ? "I " : " M",
                                  (unsigned long long)draw(&seed, 1ULL << 40) >> draw(&seed, 20),
                                  (int)draw(&seed, 20));
    text[draw(&seed, length)] = "\"\r\t,x"[draw(&seed, 6)];
    const sd_scanner *scanner = NULL;
    sd_choose_scanner(isa, &scanner, NULL);
    uint64_t *results = checked_calloc(SCAN_RESULTS, sizeof *results);
    for (size_t i = 0; i < 3; i++) {
        scanner->index_lines(text, length, (sd_syntax){'\n', " ,"[i], i < 2}, &index);
        for (size_t field = 0; field <= index.first_fields[index.line_count]; field++)
            results[i] = 31 * results[i] + index.starts[field];
        results[3 + i] = scanner->find_separators(text + i, " ,0"[i]);
    }
    sd_lackey_records records = {results + SCAN_BYTES, results + 2 * SCAN_BYTES,
                                 (uint8_t *)(results + 3 * SCAN_BYTES), 0};
    results[6] = scanner->read_lackey(text, &index, &records);
    for (size_t i = 0; i < records.count; i++)
        results[7] =
            31 * results[7] + records.addresses[i] * records.operations[i] + records.sizes[i];
    return results;
}

/* Where a line of JSON ends, and whether it keeps its shape, with `stray` in each place in turn. */
static uint64_t json_scans_from(const char *isa, char stray) {
    static const char line[] = "{\"a name that is longer than any vector\":[\"and a value that is "
                               "longer too, \xc3\xa9 \\\" \\u00e9\",-1234567890.5e3,{\"b\":null}]}";
    static sd_json_shape shape = {.step_count = 2};
    shape.steps[0] = (sd_json_step){0, (uint16_t)(strchr(line, '[') - line), 0};
    shape.steps[1] = (sd_json_step){sizeof line - 2, 1, 0};
    memcpy(shape.text, line, sizeof line);
    const sd_scanner *scanner = NULL;
    sd_choose_scanner(isa, &scanner, NULL);
    uint64_t result = 0;
    for (size_t at = 0; at < sizeof line - 1; at++) {
        char text[sizeof line + SD_TEXT_PADDING] = {0};
        memcpy(text, line, sizeof line);
        text[at] = stray;
        sd_json_value value;
        sd_json_end end = scanner->skip_json(text, text + sizeof line - 1);
        result = 31 * result + 16 * (uint64_t)(end.at - text) + end.kind;
        result = 31 * result + scanner->fit_json(&shape, text, text + sizeof line - 1, &value);
    }
    return result;
}

static void compare_scans_with_scalar(const char *isa) {
    uint64_t json[2][256];
    for (int stray = 0; stray < 256; stray++) {
        json[0][stray] = json_scans_from(isa, (char)stray);
        json[1][stray] = json_scans_from("scalar", (char)stray);
    }
    compare(json[0], json[1], sizeof *json, isa, "JSON", 0);
    for (int seed = 0; seed < 20; seed++) {
        uint64_t *got = scans_from(isa, seed);
        uint64_t *expected = scans_from("scalar", seed);
        compare(got, expected, 8 * sizeof *got, isa, "scan", seed);
        free(got);
        free(expected);
    }
}

int main(int argc, char **argv) {
    static const uint64_t ranges[] = {300000, 20000, 50};
    uint64_t *sizes = make_workload(SHORT_REUSE, LENGTH, 1ULL << 36, 1);
    for (workload kind = 0; kind < WORKLOAD_COUNT; kind++) {
        uint64_t *keys = make_workload(kind, LENGTH, ranges[kind % 3], kind);
        uint64_t *expected = distances_from(NULL, kind, keys, sizes);
        for (int i = 1; i < argc; i++) {
            uint64_t *got = distances_from(argv[i], kind, keys, sizes);
            compare(got, expected, 2 * LENGTH * sizeof *got, argv[i], "workload", kind);
            free(got);
        }
        free(expected);
        free(keys);
    }
    free(sizes);
    for (int seed = 0; seed < 8; seed++) {
        stackdist_batch trace = make_numa_trace(NUMA_LENGTH, 1 + 40 * seed, 2 + seed, seed);
        stackdist_numa_cost expected = optimum_from(NULL, seed, &trace);
        for (int i = 1; i < argc; i++) {
            stackdist_numa_cost got = optimum_from(argv[i], seed, &trace);
            compare(&got, &expected, sizeof got, argv[i], "NUMA machine", seed);
        }
        free_numa_trace(&trace);
    }
    for (int i = 1; i < argc; i++) {
        if (strcmp(argv[i], "scalar") == 0)
            continue;
        compare_models_with_scalar(argv[i]);
        compare_scans_with_scalar(argv[i]);
    }
    printf("%d passed, %d failed\n", passed, failed);
    return failed > 0 || passed == 0;
}
