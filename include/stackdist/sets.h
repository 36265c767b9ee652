/* A grid of set-associative LRU caches, from one pass. A block's set is its number modulo the
 * number of sets. */
#ifndef STACKDIST_SETS_H
#define STACKDIST_SETS_H

#include "stackdist/profiler.h"
#include "stackdist/trace.h"
#include "stackdist/writebacks.h"

#ifdef __cplusplus
extern "C" {
#endif

#define STACKDIST_MAX_WAYS 16384
#define STACKDIST_MAX_SECTORS 1024
/* For each set count, the sets times the most ways, rounded up to 16. Each takes four bytes. */
#define STACKDIST_MAX_SET_ENTRIES (1U << 30)

typedef struct stackdist_sets stackdist_sets;

typedef struct stackdist_sets_options {
    size_t struct_size;
    const uint64_t *set_counts; /* required, as are the ways */
    size_t set_count_count;
    const uint64_t *ways;
    size_t way_count;
    /* Its engine is "cpu" (the default, and "auto"), "reference" or "level". Its isa, threads,
     * warmup, flags_in_messages and device options apply too. For level, the cpu engine tells the
     * kinds of miss apart. */
    const stackdist_profiler_options *engine;
    /* Above 1, the references are to sectors, as from a trace with a sector_size. Tags and
     * replacement go by block, and a miss fetches one sector. Sector n is in block n divided by
     * this, and the sectors of a block must have consecutive keys. */
    uint64_t sectors_per_block;
    /* For stackdist_sets_writebacks. Batches must then have operations. */
    bool writebacks;
    uint64_t : 0; /* a field added later starts past the present size */
} stackdist_sets_options;

#define STACKDIST_SETS_OPTIONS_INIT STACKDIST_OPTIONS_INIT(stackdist_sets_options)

/* Each miss is of one kind: cold if it is a first reference, else capacity if a fully associative
 * LRU cache of the same size misses too, else conflict. With sectors, that cache has them too. */
typedef struct stackdist_set_counts {
    uint64_t hits;
    uint64_t cold_misses;
    uint64_t capacity_misses;
    uint64_t conflict_misses;
} stackdist_set_counts;

STACKDIST_API stackdist_status stackdist_sets_create(const stackdist_sets_options *options,
                                                     stackdist_sets **sets, stackdist_error *error);

/* A batch without numbers has its keys taken as block numbers. After a failure, every later call
 * repeats it. */
STACKDIST_API stackdist_status stackdist_sets_push(stackdist_sets *sets,
                                                   const stackdist_batch *batch,
                                                   stackdist_error *error);

/* The counts so far, for indexes into the options' two lists. Pushing may go on. */
STACKDIST_API stackdist_status stackdist_sets_result(stackdist_sets *sets, size_t set_index,
                                                     size_t way_index, stackdist_set_counts *counts,
                                                     stackdist_error *error);

/* The same for a write-back, write-allocate cache's dirty sectors, or blocks if it has no sectors.
 * The first call after a push sorts the blocks. */
STACKDIST_API stackdist_status stackdist_sets_writebacks(stackdist_sets *sets, size_t set_index,
                                                         size_t way_index,
                                                         stackdist_writeback_counts *counts,
                                                         stackdist_error *error);

/* The fully associative curve of the blocks so far. The caller destroys it. */
STACKDIST_API stackdist_status stackdist_sets_curve(stackdist_sets *sets, stackdist_curve **curve,
                                                    stackdist_error *error);

/* As for a profiler. */
STACKDIST_API const char *stackdist_sets_engine(const stackdist_sets *sets);
STACKDIST_API const char *stackdist_sets_hardware(const stackdist_sets *sets);

STACKDIST_API void stackdist_sets_destroy(stackdist_sets *sets);

/* Smith's estimate of the hit ratio, from a whole fully associative curve by keys: every key falls
 * in any set with the same chance, so the number above a key in its own set is binomial. */
STACKDIST_API double stackdist_smith_hit_ratio(const stackdist_curve *curve, uint64_t set_count,
                                               uint64_t ways);

#ifdef __cplusplus
}
#endif
#endif
