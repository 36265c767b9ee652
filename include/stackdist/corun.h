/* Programs that share one LRU cache and no data: what their footprints predict, what really
 * happens when they are interleaved, and the best static partition. It keeps up to 14 bytes a
 * reference, for at most STACKDIST_MAX_HELD_REFERENCES in all. */
#ifndef STACKDIST_CORUN_H
#define STACKDIST_CORUN_H

#include "stackdist/profiler.h"

#ifdef __cplusplus
extern "C" {
#endif

#define STACKDIST_MAX_PROGRAMS 64

typedef struct stackdist_corun stackdist_corun;

typedef struct stackdist_corun_options {
    size_t struct_size;
    size_t program_count; /* required */
    /* How often each program makes a reference, in any unit; NULL for all alike. Its k-th comes at
     * the time (k - 1/2) / rate, and ties go to the earlier program. */
    const double *rates;
    const stackdist_profiler_options *engine; /* its isa, threads and flags_in_messages apply */
    /* "rates", the default; "time", by timestamps from one clock; or "elapsed", by the time since
     * each program's first reference. The last two take no rates, and stackdist_corun_push_timed.
     */
    const char *interleave;
} stackdist_corun_options;

#define STACKDIST_CORUN_OPTIONS_INIT STACKDIST_OPTIONS_INIT(stackdist_corun_options)

STACKDIST_API stackdist_status stackdist_corun_create(const stackdist_corun_options *options,
                                                      stackdist_corun **corun,
                                                      stackdist_error *error);

typedef struct stackdist_key_span {
    const uint64_t *keys;
    size_t count;
} stackdist_key_span;

/* Takes keys from the front of the spans, one for each program, until it is the turn of one that is
 * empty. Sets `*starved` to that one. After a failure, only destroy the co-run. */
STACKDIST_API stackdist_status stackdist_corun_push(stackdist_corun *corun,
                                                    stackdist_key_span *spans, size_t *starved,
                                                    stackdist_error *error);

typedef struct stackdist_timed_span {
    const uint64_t *keys;
    const uint64_t *times; /* in one unit for all the programs */
    size_t count;
    bool is_last; /* the program has no references after these */
} stackdist_timed_span;

/* Takes references from the front of the spans in order of time, until a span that is not its
 * program's last is empty. Sets `*starved` to that one, or to program_count once all have ended. A
 * tie goes to the earlier program, and a time that goes back counts as its program's latest. After
 * a failure, only destroy the co-run. */
STACKDIST_API stackdist_status stackdist_corun_push_timed(stackdist_corun *corun,
                                                          stackdist_timed_span *spans,
                                                          size_t *starved, stackdist_error *error);

/* Ends the run, and gives the exact curve of the shared cache, which lasts as long as the co-run.
 */
STACKDIST_API stackdist_status stackdist_corun_finish(stackdist_corun *corun,
                                                      const stackdist_curve **shared,
                                                      stackdist_error *error);

typedef struct stackdist_corun_result {
    uint64_t references;
    uint64_t predicted_misses;
    double predicted_share;
    uint64_t misses;
    double share; /* of the cache, averaged over the time that it is full; else of the keys */
    /* The partition with the fewest misses in all. For two programs it is the best of any; for
     * more, the best in whole steps, of which a cache has at most 4,096. */
    uint64_t partition_size;
    uint64_t partition_misses;
    uint64_t partition_step;
} stackdist_corun_result;

/* After the run has ended: one result for each program. It takes a pass over the references. */
STACKDIST_API stackdist_status stackdist_corun_results(const stackdist_corun *corun, uint64_t size,
                                                       stackdist_corun_result *results,
                                                       stackdist_error *error);

STACKDIST_API void stackdist_corun_destroy(stackdist_corun *corun);

#ifdef __cplusplus
}
#endif
#endif
