/* The streaming API: push keys, receive their distances, read the curve.
 *
 *   cc samples/curve.c -Iinclude -Lbuild -Wl,-rpath,"$PWD/build" -lstackdist -o curve && ./curve
 */
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

#include <stackdist/stackdist.h>

static stackdist_error error;

static void check(stackdist_status status) {
    if (status != STACKDIST_OK) {
        fprintf(stderr, "%s\n", error.message);
        exit(1);
    }
}

int main(void) {
    const uint64_t keys[10] = {'a', 'a', 'b', 'c', 'c', 'a', 'a', 'c', 'a', 'b'};
    uint64_t distances[10];

    stackdist_profiler_options options = STACKDIST_PROFILER_OPTIONS_INIT;
    options.threads = 1;
    stackdist_profiler *profiler = NULL;
    check(stackdist_profiler_create(&options, &profiler, &error));
    check(stackdist_profiler_push(profiler, keys, 10, distances, &error));
    for (int i = 0; i < 10; i++) {
        if (distances[i] == STACKDIST_INFINITE)
            printf("inf ");
        else
            printf("%" PRIu64 " ", distances[i]);
    }
    printf("\n");

    /* The curve is a snapshot: pushing may go on afterwards. */
    stackdist_curve *curve = NULL;
    check(stackdist_profiler_curve(profiler, &curve, &error));
    for (uint64_t size = 1; size <= stackdist_curve_extent(curve); size++)
        printf("size %" PRIu64 ": %" PRIu64 " hits of %" PRIu64 "\n", size,
               stackdist_curve_hits(curve, size), stackdist_curve_references(curve));

    stackdist_curve_destroy(curve);
    stackdist_profiler_destroy(profiler);
    return 0;
}
