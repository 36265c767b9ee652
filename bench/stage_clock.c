/* Linked into the program in place of its threads, to model more cores than there are.
 *
 * Everything runs on one thread, and is timed. Each task of a job is charged to the worker that
 * would have been free first, so a job's span is what its slowest worker would take. The stages of
 * a pipeline run as far ahead as threads would take them. Contention for memory and locks, and the
 * cost of waking threads, are not modelled. bench/stages.py reads the report.
 */
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#include "base/pipeline.h"
#include "base/util.h"

enum { MAX_JOBS = 64 };

static struct {
    sd_task *task;
    double work;
    double span;
} jobs[MAX_JOBS];

/* The model is of a run with one pipeline: that of one file, not split by its compressor. */
static sd_pipeline_plan plan;
static double stage_work[SD_MAX_STAGES];
static uint64_t end_of_depth;

static double seconds_now(void) {
    struct timespec now;
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
    return (double)now.tv_sec + (double)now.tv_nsec * 1e-9;
}

/* An item goes through all its stages before the next is made. */
static bool run_timed_stage(void *context, uint64_t item) {
    static size_t calls;
    size_t stage = calls++ % plan.stage_count;
    double start = seconds_now();
    bool more = plan.stages[stage].run(context, item);
    stage_work[stage] += seconds_now() - start;
    return more;
}

/* NOLINTBEGIN(bugprone-reserved-identifier,cert-dcl*): the linker's --wrap sets the names. */
stackdist_status __real_sd_pipeline_create(sd_pool *pool, const sd_pipeline_plan *given,
                                           sd_pipeline **pipeline, stackdist_error *error);
uint64_t __real_sd_pipeline_wait(sd_pipeline *pipeline, uint64_t item);
void __real_sd_pipeline_release(sd_pipeline *pipeline, uint64_t end, size_t depth);

stackdist_status __wrap_sd_pipeline_create(sd_pool *pool, const sd_pipeline_plan *given,
                                           sd_pipeline **pipeline, stackdist_error *error) {
    (void)pool;
    if (plan.stage_count > 0) {
        fputs("The model takes one file, which is not compressed in parts.\n", stderr);
        exit(EXIT_FAILURE);
    }
    sd_pipeline_plan timed = plan = *given;
    for (size_t i = 0; i < timed.stage_count; i++)
        timed.stages[i].run = run_timed_stage;
    end_of_depth = plan.depth;
    return __real_sd_pipeline_create(NULL, &timed, pipeline, error);
}

uint64_t __wrap_sd_pipeline_wait(sd_pipeline *pipeline, uint64_t item) {
    return __real_sd_pipeline_wait(pipeline, SD_MAX(item, end_of_depth - 1));
}

void __wrap_sd_pipeline_release(sd_pipeline *pipeline, uint64_t end, size_t depth) {
    end_of_depth = end + depth;
    __real_sd_pipeline_release(pipeline, end, depth);
}

void __wrap_sd_pool_run(sd_pool *pool, sd_task *task, void *context, size_t count) {
    static bool in_a_job;
    if (in_a_job) {
        for (size_t i = 0; i < count; i++)
            task(context, i, 0);
        return;
    }
    size_t job = 0;
    while (job + 1 < MAX_JOBS && jobs[job].task && jobs[job].task != task)
        job++;
    jobs[job].task = task;
    double busy[SD_MAX_THREADS] = {0};
    double span = 0;
    in_a_job = true;
    for (size_t i = 0; i < count; i++) {
        size_t worker = 0;
        for (size_t other = 1; other < sd_pool_size(pool); other++)
            worker = busy[other] < busy[worker] ? other : worker;
        double start = seconds_now();
        task(context, i, worker);
        double taken = seconds_now() - start;
        jobs[job].work += taken;
        busy[worker] += taken;
        span = SD_MAX(span, busy[worker]);
    }
    in_a_job = false;
    jobs[job].span += span;
}
/* NOLINTEND(bugprone-reserved-identifier,cert-dcl*) */

/* Lines of "kind, name or address, work, span", in seconds. */
__attribute__((destructor)) static void report(void) {
    double serial = seconds_now();
    for (size_t i = 0; i < MAX_JOBS && jobs[i].task; i++) {
        printf("job,%016zx,%f,%f\n", (size_t)jobs[i].task, jobs[i].work, jobs[i].span);
        serial -= jobs[i].work;
    }
    for (size_t i = 0; i < plan.stage_count; i++) {
        printf("stage,%s,%f,%f\n", plan.stages[i].name, stage_work[i],
               plan.stages[i].ordered ? stage_work[i] : 0);
        serial -= stage_work[i];
    }
    printf("job,serial,%f,%f\n", serial, serial);
}
