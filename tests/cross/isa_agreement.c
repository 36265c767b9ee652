/* isa_agreement ISA...: the cpu engine against the reference, without cmocka, so that it builds
 * for another architecture with nothing but a cross compiler. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "engine/engine.h"
#include "support/workloads.h"

enum { LENGTH = 700000 };

static uint64_t *distances_from(const sd_engine_kind *kind, const char *isa, uint64_t max_size,
                                const uint64_t *keys) {
    stackdist_profiler_options options = {.isa = isa, .max_size = max_size};
    uint64_t *distances = checked_calloc(LENGTH, sizeof *distances);
    stackdist_error error;
    sd_engine *engine = NULL;
    if (sd_engine_create(kind, &options, &engine, &error) != STACKDIST_OK ||
        kind->push(engine, keys, LENGTH, distances, &error) != STACKDIST_OK) {
        fprintf(stderr, "%s\n", error.message);
        exit(1);
    }
    sd_engine_destroy(engine);
    return distances;
}

int main(int argc, char **argv) {
    static const uint64_t ranges[] = {300000, 20000, 50};
    int passed = 0;
    int failed = 0;
    for (workload kind = 0; kind < WORKLOAD_COUNT; kind++) {
        uint64_t *keys = make_workload(kind, LENGTH, ranges[kind % 3], kind);
        uint64_t max_size = kind % 2 ? 1000 : 0;
        uint64_t *expected = distances_from(&sd_reference_engine, NULL, max_size, keys);
        for (int i = 1; i < argc; i++) {
            uint64_t *got = distances_from(&sd_cpu_engine, argv[i], max_size, keys);
            bool same = memcmp(got, expected, LENGTH * sizeof *got) == 0;
            if (!same)
                printf("%s differs on workload %d\n", argv[i], kind);
            passed += same;
            failed += !same;
            free(got);
        }
        free(expected);
        free(keys);
    }
    printf("%d passed, %d failed\n", passed, failed);
    return failed > 0 || passed == 0;
}
