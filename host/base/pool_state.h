/* What a pool's jobs (pool.c) and its pipelines (pipeline.c) share. */
#ifndef SD_BASE_POOL_STATE_H
#define SD_BASE_POOL_STATE_H

#include <pthread.h>
#include <stdatomic.h>
#include <sys/types.h>

#include "stackdist/pool.h"

/* A pipeline's first stage makes its items. It is often the slowest stage that cannot be shared,
 * and it is the only one that may wait. */
typedef enum sd_stage_kind { SD_FIRST_STAGE, SD_LATER_STAGE } sd_stage_kind;

/* Work that goes on while the caller does something else. */
typedef struct sd_background {
    /* Runs one ready task of that kind, and returns whether there was one. It is called with the
     * pool locked, and unlocks it while the task runs. */
    bool (*run_one)(struct sd_background *self, sd_stage_kind kind);
    struct sd_background *next;
} sd_background;

typedef struct sd_worker {
    stackdist_pool *pool;
    pthread_t thread;
} sd_worker;

struct stackdist_pool {
    size_t size;
    atomic_size_t users;
    atomic_int owner; /* the process that started the threads, or 0 */
    pthread_mutex_t lock;
    pthread_cond_t changed;

    /* Written under the lock. */
    size_t started; /* workers[0] stands for the callers */
    bool stopping;
    sd_background *background;
    atomic_uint_fast64_t changes;

    /* The job, which belongs to whoever set `busy`. */
    atomic_bool busy;
    void (*task)(void *context, size_t task, size_t worker);
    void *context;
    size_t count;
    atomic_size_t unclaimed;
    atomic_size_t unfinished;
    sd_worker workers[];
};

/* Starts the threads if need be. False for a pool of one, and in a forked child, which has none of
 * the threads and perhaps a locked mutex. */
bool sd_pool_start_threads(stackdist_pool *pool);

/* These are called with the pool locked. */
bool sd_pool_run_background(stackdist_pool *pool, sd_stage_kind kind);
void sd_pool_announce_change(stackdist_pool *pool);
void sd_pool_await_change(stackdist_pool *pool);

#endif
