/* The `reference` solver: each reference in turn goes to its page's row. */
#include "numa/solver.h"
#include "numa/step.h"

static stackdist_status advance(sd_solver *solver, const sd_work *work, stackdist_error *error) {
    (void)error;
    for (const sd_page_run *run = work->runs; run < work->runs + work->run_count; run++) {
        sd_column *row = sd_grid_row(work->grid, run->row);
        sd_event event = work->events[run->first];
        if (event % 2)
            sd_write_step(solver->model, row, work->grid->columns, event / 2, NULL);
        else
            row[event / 2].reads++;
    }
    return STACKDIST_OK;
}

const sd_solver_kind sd_reference_solver = {
    .name = "reference", .state_size = sizeof(sd_solver), .advance = advance};
