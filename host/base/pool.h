/* Threads that share out numbered tasks. */
#ifndef SD_BASE_POOL_H
#define SD_BASE_POOL_H

#include "base/error.h"

enum { SD_MAX_THREADS = 256 };

typedef struct sd_pool sd_pool;

/* `worker` is below the pool's size, and no two tasks run with the same one at once. */
typedef void sd_task(void *context, size_t task, size_t worker);

/* `threads` counts the caller; 0 means the usable cores. They start when first needed, and if the
 * system has none to give, the caller does the work. */
stackdist_status sd_pool_create(uint64_t threads, sd_pool **pool, stackdist_error *error);
void sd_pool_destroy(sd_pool *pool);

/* Here and below, a NULL pool is the caller alone. */
size_t sd_pool_size(const sd_pool *pool);

/* Starts tasks 0 .. count - 1 in order, and returns when all are done. */
void sd_pool_run(sd_pool *pool, sd_task *task, void *context, size_t count);

#endif
