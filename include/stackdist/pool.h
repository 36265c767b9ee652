/* Threads that several handles share, so that a whole run keeps to one limit.
 *
 * Give the same pool in the options of a trace and of whatever analyses it. A thread then parses
 * when the analysis has nothing for it, and the other way round. A handle that is given no pool
 * starts threads of its own.
 */
#ifndef STACKDIST_POOL_H
#define STACKDIST_POOL_H

#include "stackdist/status.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef struct stackdist_pool stackdist_pool;

/* `threads` counts the calling thread, and 0 means stackdist_usable_cores(). At most 256 are used.
 * They start when they are first needed. */
STACKDIST_API stackdist_status stackdist_pool_create(uint64_t threads, stackdist_pool **pool,
                                                     stackdist_error *error);

/* This may be called at any time: the threads end when the last handle that uses them does. */
STACKDIST_API void stackdist_pool_destroy(stackdist_pool *pool);

#ifdef __cplusplus
}
#endif
#endif
