/* Eight threads that run one function, for the threaded samples. Each sample takes a problem size,
 * has every thread set up the data that it will mostly use, and checks its own answer. */
#ifndef SAMPLES_TEAM_H
#define SAMPLES_TEAM_H

#include <pthread.h>
#include <stdlib.h>

enum { THREADS = 8, PAGE = 4096 };

/* Leaves a function's references out of the trace. */
#define NOT_RECORDED __attribute__((no_sanitize("thread"), noinline))

typedef void team_work(int thread, int size);

static struct {
    pthread_barrier_t barrier;
    team_work *work;
    int size;
} team;

static void wait_for_team(void) {
    pthread_barrier_wait(&team.barrier);
}

NOT_RECORDED static void *run_member(void *thread) {
    team.work(*(const int *)thread, team.size);
    return NULL;
}

NOT_RECORDED static void run_team(team_work *work, int size) {
    pthread_t threads[THREADS];
    int numbers[THREADS];
    team.work = work;
    team.size = size;
    pthread_barrier_init(&team.barrier, NULL, THREADS);
    for (int i = 0; i < THREADS; i++) {
        numbers[i] = i;
        if (pthread_create(&threads[i], NULL, run_member, &numbers[i]) != 0)
            abort();
    }
    for (int i = 0; i < THREADS; i++)
        pthread_join(threads[i], NULL);
}

/* The first argument, as a multiple of the number of threads. */
NOT_RECORDED static int size_from(int argc, char **argv) {
    long size = argc > 1 ? strtol(argv[1], NULL, 10) : 0;
    return size >= THREADS && size <= 4096 ? (int)size / THREADS * THREADS : 128;
}

static void *whole_pages(size_t bytes) {
    void *memory = aligned_alloc(PAGE, (bytes + PAGE - 1) / PAGE * PAGE);
    if (!memory)
        abort();
    return memory;
}

#endif
