/* Linked into the program in place of its thread pool, to model more cores than there are.
 *
 * Tasks run one at a time. Each is timed, and charged to the worker that would have been free
 * first. So a stage's span is what its slowest worker would take, imbalance included. Contention
 * for memory and locks, and the cost of waking threads, are not modelled. bench/stages.py reads the
 * report.
 */
#include <stdio.h>
#include <time.h>

#include "base/pool.h"

enum { MAX_STAGES = 16 };

static struct {
    sd_task *task;
    double work;
    double span;
} stages[MAX_STAGES];

static double seconds_of(clockid_t clock) {
    struct timespec now;
    clock_gettime(clock, &now);
    return (double)now.tv_sec + (double)now.tv_nsec * 1e-9;
}

/* NOLINTBEGIN(bugprone-reserved-identifier,cert-dcl*): the linker's --wrap sets the name. */
void __wrap_sd_pool_run(sd_pool *pool, sd_task *task, void *context, size_t count);

void __wrap_sd_pool_run(sd_pool *pool, sd_task *task, void *context, size_t count) {
    size_t stage = 0;
    while (stage + 1 < MAX_STAGES && stages[stage].task && stages[stage].task != task)
        stage++;
    stages[stage].task = task;
    double busy[SD_MAX_THREADS] = {0};
    double span = 0;
    for (size_t i = 0; i < count; i++) {
        size_t worker = 0;
        for (size_t other = 1; other < sd_pool_size(pool); other++)
            worker = busy[other] < busy[worker] ? other : worker;
        double start = seconds_of(CLOCK_THREAD_CPUTIME_ID);
        task(context, i, worker);
        double taken = seconds_of(CLOCK_THREAD_CPUTIME_ID) - start;
        stages[stage].work += taken;
        busy[worker] += taken;
        span = busy[worker] > span ? busy[worker] : span;
    }
    stages[stage].span += span;
}
/* NOLINTEND(bugprone-reserved-identifier,cert-dcl*) */

/* Lines of "name or address, work, span", in seconds. */
__attribute__((destructor)) static void report(void) {
    double serial = seconds_of(CLOCK_THREAD_CPUTIME_ID);
    double reading = seconds_of(CLOCK_PROCESS_CPUTIME_ID) - serial;
    for (size_t i = 0; i < MAX_STAGES && stages[i].task; i++) {
        printf("%016zx %f %f\n", (size_t)stages[i].task, stages[i].work, stages[i].span);
        serial -= stages[i].work;
    }
    printf("serial %f %f\nreading %f %f\n", serial, serial, reading, reading);
}
