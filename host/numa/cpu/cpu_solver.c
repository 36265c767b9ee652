/* The `cpu` solver: threads take slices of the pages, and each solves its slice in vector lanes. */
#include <stdlib.h>

#include "base/pool.h"
#include "base/util.h"
#include "numa/cpu/lanes.h"
#include "vector/isa.h"

enum { SLICES_PER_THREAD = 8, LEAST_SLICE = 256 };

static sd_lane_solver *const lane_solvers[SD_ISA_COUNT] = {SD_FOR_EACH_ISA(lanes)};

typedef struct cpu_solver {
    sd_solver base;
    sd_lane_solver *solve;
    sd_pool *pool;
    sd_pages scratch;
    const sd_work *work;
    size_t slice;
} cpu_solver;

static void solve_slice(void *context, size_t task, size_t worker) {
    const cpu_solver *solver = context;
    sd_work slice = *solver->work;
    slice.runs += task * solver->slice;
    slice.run_count = SD_MIN(solver->slice, slice.run_count - task * solver->slice);
    solver->solve(solver->base.model, &slice,
                  (char *)solver->scratch.data + worker * slice.grid->columns * SD_LANE_SCRATCH);
}

/* The longest run goes first, so that the other threads have the rest to do meanwhile. */
static void put_longest_first(const sd_work *work) {
    sd_page_run *longest = work->runs;
    for (sd_page_run *run = work->runs; run < work->runs + work->run_count; run++)
        longest = run->length > longest->length ? run : longest;
    sd_page_run first = work->runs[0];
    work->runs[0] = *longest;
    *longest = first;
}

static stackdist_status advance(sd_solver *base, const sd_work *work, stackdist_error *error) {
    cpu_solver *solver = (cpu_solver *)base;
    size_t threads = sd_pool_size(solver->pool);
    SD_TRY(
        sd_pages_reserve(&solver->scratch, threads * work->grid->columns * SD_LANE_SCRATCH, error));
    put_longest_first(work);
    solver->work = work;
    solver->slice = SD_MAX(
        sd_divide_up(work->run_count, threads > 1 ? threads * SLICES_PER_THREAD : 1), LEAST_SLICE);
    sd_pool_run(solver->pool, solve_slice, solver, sd_divide_up(work->run_count, solver->slice));
    return STACKDIST_OK;
}

static stackdist_status start(sd_solver *base, const stackdist_profiler_options *options,
                              stackdist_error *error) {
    cpu_solver *solver = (cpu_solver *)base;
    sd_isa isa = SD_SCALAR;
    SD_TRY(sd_choose_isa(options->isa, &isa, error));
    base->hardware = sd_isa_name(isa);
    solver->solve = lane_solvers[isa];
    return sd_pool_acquire(options->pool, options->threads, &solver->pool, error);
}

static void stop(sd_solver *base) {
    cpu_solver *solver = (cpu_solver *)base;
    stackdist_pool_destroy(solver->pool);
    sd_pages_release(&solver->scratch);
}

const sd_solver_kind sd_cpu_solver = {
    .name = "cpu",
    .state_size = sizeof(cpu_solver),
    .grouped = true,
    .start = start,
    .advance = advance,
    .stop = stop,
};
