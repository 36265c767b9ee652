/* Write-backs of a write-allocate LRU cache at every size, from one pass (Thompson and Smith's
 * dirty levels). It takes a profiler's distances, and 16 bytes more for each distinct key. */
#ifndef STACKDIST_WRITEBACKS_H
#define STACKDIST_WRITEBACKS_H

#include "stackdist/profiler.h"
#include "stackdist/trace.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef struct stackdist_writebacks stackdist_writebacks;

typedef struct stackdist_writeback_counts {
    uint64_t writebacks;   /* evictions of a key written since it came in */
    uint64_t dirty_at_end; /* what flushing the cache would add */
} stackdist_writeback_counts;

/* `options` are the profiler's, whose isa, warmup and flags_in_messages apply. */
STACKDIST_API stackdist_status
stackdist_writebacks_create(const stackdist_profiler_options *options,
                            stackdist_writebacks **writebacks, stackdist_error *error);

/* The batch must have operations. After a failure, only destroy the handle. */
STACKDIST_API stackdist_status stackdist_writebacks_push(stackdist_writebacks *writebacks,
                                                         const stackdist_batch *batch,
                                                         const uint64_t *distances,
                                                         stackdist_error *error);

/* The counts so far, for a size within the profiler's max_size. The first call after a push sorts
 * the keys; later ones take constant time. */
STACKDIST_API stackdist_status stackdist_writebacks_at(stackdist_writebacks *writebacks,
                                                       uint64_t size,
                                                       stackdist_writeback_counts *counts,
                                                       stackdist_error *error);

STACKDIST_API void stackdist_writebacks_destroy(stackdist_writebacks *writebacks);

#ifdef __cplusplus
}
#endif
#endif
