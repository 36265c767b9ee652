#include "numa/optimum.h"

#include <stdlib.h>
#include <string.h>

#include "base/ascii.h"
#include "base/memory.h"
#include "base/util.h"
#include "numa/step.h"

/* Loading a page's row must be spread over many of its references. */
enum {
    REFERENCES_PER_PAGE = 48,
    LEAST_BATCH = 1 << 18,
    MOST_BATCH = 1 << 26,
    SETTLED_CELLS = 1 << 18
};

static const sd_solver_kind *const kinds[] = {&sd_reference_solver, &sd_cpu_solver,
                                              &sd_opencl_solver};

const char *stackdist_numa_engine_name(size_t index) {
    return index < SD_COUNT_OF(kinds) ? kinds[index]->name : NULL;
}

stackdist_status sd_optimum_start(sd_optimum *optimum, const sd_model *model,
                                  const stackdist_profiler_options *options,
                                  stackdist_error *error) {
    bool named = options->engine && !sd_same_word(options->engine, "auto");
    size_t index = 0;
    SD_TRY(sd_find_name("engine", named ? options->engine : "cpu", stackdist_numa_engine_name,
                        &index, error));
    optimum->kind = kinds[index];
    optimum->grid.cell_size = sizeof(sd_column);
    optimum->solver = sd_allocate(1, optimum->kind->state_size, error);
    if (!optimum->solver)
        return STACKDIST_ERROR_MEMORY;
    *optimum->solver = (sd_solver){.model = model, .hardware = ""};
    return optimum->kind->start ? optimum->kind->start(optimum->solver, options, error)
                                : STACKDIST_OK;
}

static stackdist_status solve_waiting(sd_optimum *optimum, stackdist_error *error) {
    sd_runs *waiting = &optimum->waiting;
    if (waiting->count == 0)
        return STACKDIST_OK;
    SD_TRY(sd_grid_grow(&optimum->grid, optimum->page_count, optimum->column_count, error));
    SD_TRY(sd_runs_group(waiting, optimum->page_count, NULL, error));
    waiting->count = 0;
    sd_work work = {&optimum->grid, waiting->list.data, waiting->run_count, waiting->grouped.data};
    return optimum->kind->advance(optimum->solver, &work, error);
}

stackdist_status sd_optimum_push(sd_optimum *optimum, const sd_chunk *chunk,
                                 stackdist_error *error) {
    optimum->page_count = chunk->page_count;
    optimum->column_count = sd_memory_columns(optimum->solver->model, chunk->column_count);
    if (optimum->kind->grouped) {
        SD_TRY(sd_runs_collect(&optimum->waiting, chunk, error));
        size_t batch =
            SD_MIN(SD_MAX(REFERENCES_PER_PAGE * chunk->page_count, LEAST_BATCH), MOST_BATCH);
        return optimum->waiting.count >= batch ? solve_waiting(optimum, error) : STACKDIST_OK;
    }
    SD_TRY(sd_grid_grow(&optimum->grid, chunk->page_count, optimum->column_count, error));
    sd_page_run runs[SD_CHUNK];
    for (uint32_t i = 0; i < chunk->count; i++)
        runs[i] = (sd_page_run){chunk->pages[i], i, 1};
    return optimum->kind->advance(
        optimum->solver, &(sd_work){&optimum->grid, runs, chunk->count, chunk->events}, error);
}

/* On copies of the rows, because the trace may go on. */
static stackdist_status settle_rows(sd_optimum *optimum, sd_grid *copy, sd_page_run *runs,
                                    size_t most, stackdist_error *error) {
    static const sd_event final_event = SD_FINAL_EVENT;
    size_t columns = optimum->column_count;
    sd_price *prices = optimum->prices.data;
    SD_TRY(sd_grid_grow(copy, most, columns, error));
    for (size_t first = 0; first < optimum->page_count; first += most) {
        size_t count = SD_MIN(most, optimum->page_count - first);
        memcpy(copy->memory.data, sd_grid_row(&optimum->grid, first),
               count * columns * sizeof(sd_column));
        for (uint32_t i = 0; i < count; i++)
            runs[i] = (sd_page_run){i, 0, 1};
        SD_TRY(optimum->kind->advance(optimum->solver, &(sd_work){copy, runs, count, &final_event},
                                      error));
        for (size_t i = 0; i < count; i++) {
            const sd_column *row = sd_grid_row(copy, i);
            prices[first + i] = row[sd_cheapest_column(optimum->solver->model, row, columns)].price;
        }
    }
    return STACKDIST_OK;
}

stackdist_status sd_optimum_settle(sd_optimum *optimum, stackdist_error *error) {
    if (optimum->page_count == 0)
        return STACKDIST_OK;
    SD_TRY(solve_waiting(optimum, error));
    SD_TRY(sd_pages_reserve(&optimum->prices, optimum->page_count * sizeof(sd_price), error));
    size_t most = SD_MIN(optimum->page_count, SETTLED_CELLS / optimum->column_count);
    sd_page_run *runs = NULL;
    SD_TRY(SD_ALLOCATE(runs, most, error));
    sd_grid copy = {.cell_size = sizeof(sd_column)};
    stackdist_status status = settle_rows(optimum, &copy, runs, most, error);
    sd_pages_release(&copy.memory);
    free(runs);
    return status;
}

void sd_optimum_stop(sd_optimum *optimum) {
    if (optimum->solver && optimum->kind->stop)
        optimum->kind->stop(optimum->solver);
    free(optimum->solver);
    sd_pages_release(&optimum->grid.memory);
    sd_pages_release(&optimum->prices);
    sd_runs_release(&optimum->waiting);
}
