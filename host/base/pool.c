/* A job is done when its tasks are, not when every thread has seen it, so a thread that is asleep
 * or descheduled delays nobody. Threads yield for a short while before they sleep: jobs often come
 * back to back, and waking costs tens of microseconds. */
#include "base/pool.h"

#include <pthread.h>
#include <sched.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <unistd.h>

#include "base/memory.h"
#include "base/util.h"
#include "stackdist/machine.h"

enum { YIELDS_BEFORE_SLEEP = 300 };

typedef struct worker {
    sd_pool *pool;
    pthread_t thread;
} worker;

struct sd_pool {
    size_t size;
    size_t started; /* workers[0] is the caller */
    pid_t owner;
    pthread_mutex_t lock;
    pthread_cond_t work_arrived;
    pthread_cond_t work_done;
    atomic_bool stopping;

    sd_task *task;
    void *context;
    size_t count;
    atomic_size_t unclaimed;
    atomic_size_t unfinished;
    worker workers[];
};

stackdist_status sd_pool_create(uint64_t threads, sd_pool **pool, stackdist_error *error) {
    size_t size = threads ? threads : stackdist_usable_cores();
    size = SD_MIN(size, SD_MAX_THREADS);
    *pool = sd_allocate(1, sizeof(sd_pool) + size * sizeof(worker), error);
    if (!*pool)
        return STACKDIST_ERROR_MEMORY;
    (*pool)->size = size;
    pthread_mutex_init(&(*pool)->lock, NULL);
    pthread_cond_init(&(*pool)->work_arrived, NULL);
    pthread_cond_init(&(*pool)->work_done, NULL);
    return STACKDIST_OK;
}

size_t sd_pool_size(const sd_pool *pool) {
    return pool ? pool->size : 1;
}

static void wake(sd_pool *pool, pthread_cond_t *condition) {
    pthread_mutex_lock(&pool->lock);
    pthread_cond_broadcast(condition);
    pthread_mutex_unlock(&pool->lock);
}

static void await(sd_pool *pool, pthread_cond_t *condition, bool (*holds)(sd_pool *)) {
    for (int i = 0; i < YIELDS_BEFORE_SLEEP; i++) {
        if (holds(pool))
            return;
        sched_yield();
    }
    pthread_mutex_lock(&pool->lock);
    while (!holds(pool))
        pthread_cond_wait(condition, &pool->lock);
    pthread_mutex_unlock(&pool->lock);
}

static bool has_work(sd_pool *pool) {
    return atomic_load(&pool->unclaimed) > 0 || atomic_load(&pool->stopping);
}

static bool is_done(sd_pool *pool) {
    return atomic_load(&pool->unfinished) == 0;
}

/* The job's fields are read only while holding one of its tasks, when they cannot change. */
static void do_tasks(sd_pool *pool, size_t index) {
    for (size_t left = atomic_load(&pool->unclaimed); left > 0;) {
        if (!atomic_compare_exchange_weak(&pool->unclaimed, &left, left - 1))
            continue;
        pool->task(pool->context, pool->count - left, index);
        if (atomic_fetch_sub(&pool->unfinished, 1) == 1 && index > 0)
            wake(pool, &pool->work_done);
        left = atomic_load(&pool->unclaimed);
    }
}

static void *run_worker(void *argument) {
    worker *self = argument;
    sd_pool *pool = self->pool;
    while (!atomic_load(&pool->stopping)) {
        do_tasks(pool, (size_t)(self - pool->workers));
        await(pool, &pool->work_arrived, has_work);
    }
    return NULL;
}

static void start_workers(sd_pool *pool) {
    pool->owner = getpid();
    for (pool->started = 1; pool->started < pool->size; pool->started++) {
        worker *next = &pool->workers[pool->started];
        next->pool = pool;
        if (pthread_create(&next->thread, NULL, run_worker, next) != 0)
            return;
    }
}

/* A forked child has none of the threads, and perhaps a locked mutex. */
static bool has_threads(const sd_pool *pool) {
    return pool && pool->started > 1 && pool->owner == getpid();
}

void sd_pool_run(sd_pool *pool, sd_task *task, void *context, size_t count) {
    if (pool && count > 1 && pool->started == 0)
        start_workers(pool);
    if (count <= 1 || !has_threads(pool)) {
        for (size_t i = 0; i < count; i++)
            task(context, i, 0);
        return;
    }
    pool->task = task;
    pool->context = context;
    pool->count = count;
    atomic_store(&pool->unfinished, count);
    atomic_store(&pool->unclaimed, count);
    wake(pool, &pool->work_arrived);
    do_tasks(pool, 0);
    await(pool, &pool->work_done, is_done);
}

void sd_pool_destroy(sd_pool *pool) {
    if (has_threads(pool)) {
        atomic_store(&pool->stopping, true);
        wake(pool, &pool->work_arrived);
        for (size_t i = 1; i < pool->started; i++)
            pthread_join(pool->workers[i].thread, NULL);
    }
    free(pool);
}
