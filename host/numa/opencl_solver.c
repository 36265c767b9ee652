/* The `opencl` solver (kernels/numa.cl). The rows stay on the host. Each batch sends over as many
 * as fit the device at a time, with their events, and fetches them back. */
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "numa/solver.h"
#include "primitives/primitives.h"
#include "primitives/sources.h"

enum {
    /* Columns times events, for one item and for a launch, so that none nears a watchdog. */
    ITEM_WORK = 1 << 16,
    LAUNCH_WORK = 1 << 28,
    MOST_CELLS = 1 << 22,
    MODEL_PRICES = 4,
};

enum { MODEL, PRICES, READS, RUNS, EVENTS, BUFFER_COUNT };

typedef struct opencl_solver {
    sd_solver base;
    sd_device device;
    sd_cl_buffer buffers[BUFFER_COUNT];
    sd_pages staging[BUFFER_COUNT];
} opencl_solver;

typedef struct piece {
    sd_page_run *runs;
    size_t count;
    size_t event_count;
    uint32_t most_events; /* of one run; only a run alone in its piece is cut short */
} piece;

static int longest_first(const void *left, const void *right) {
    uint32_t a = ((const sd_page_run *)left)->length;
    uint32_t b = ((const sd_page_run *)right)->length;
    return (a < b) - (a > b);
}

static void stage(opencl_solver *solver, const sd_work *work, const piece *part) {
    sd_price *prices = solver->staging[PRICES].data;
    int64_t *reads = solver->staging[READS].data;
    uint32_t *runs = solver->staging[RUNS].data;
    sd_event *events = solver->staging[EVENTS].data;
    for (uint32_t page = 0, first = 0; page < part->count; page++) {
        const sd_page_run *run = &part->runs[page];
        const sd_column *row = sd_grid_row(work->grid, run->row);
        for (size_t column = 0; column < work->grid->columns; column++) {
            prices[column * part->count + page] = row[column].price;
            reads[column * part->count + page] = row[column].reads;
        }
        uint32_t length = SD_MIN(run->length, part->most_events);
        runs[2 * page] = first;
        runs[2 * page + 1] = length;
        memcpy(events + first, work->events + run->first, length * sizeof *events);
        first += length;
    }
}

static void launch(opencl_solver *solver, size_t columns, const piece *part) {
    const sd_cl_buffer *buffers = solver->buffers;
    size_t active = part->count;
    for (size_t from = 0, to = 0; from < SD_MIN(part->runs[0].length, part->most_events);
         from = to) {
        while (part->runs[active - 1].length <= from)
            active--;
        to = from + SD_MAX(SD_MIN(ITEM_WORK, LAUNCH_WORK / active) / columns, 1);
        SD_LAUNCH(solver->device.cl, "advance_pages",
                  sd_divide_up(active, solver->device.shape.group), 0, SD_BUFFER(&buffers[MODEL]),
                  SD_UINT(solver->base.model->has_global), SD_BUFFER(&buffers[PRICES]),
                  SD_BUFFER(&buffers[READS]), SD_UINT(part->count), SD_UINT(columns),
                  SD_BUFFER(&buffers[RUNS]), SD_BUFFER(&buffers[EVENTS]), SD_UINT(from),
                  SD_UINT(to));
    }
}

static stackdist_status solve_piece(opencl_solver *solver, const sd_work *work, const piece *part,
                                    stackdist_error *error) {
    sd_cl *cl = solver->device.cl;
    size_t columns = work->grid->columns;
    size_t cells = columns * part->count;
    const size_t bytes[BUFFER_COUNT] = {[PRICES] = cells * sizeof(sd_price),
                                        [READS] = cells * sizeof(int64_t),
                                        [RUNS] = part->count * 2 * sizeof(uint32_t),
                                        [EVENTS] = part->event_count * sizeof(sd_event)};
    for (size_t b = PRICES; b < BUFFER_COUNT; b++)
        SD_TRY(sd_pages_reserve(&solver->staging[b], bytes[b], error));
    stage(solver, work, part);
    for (size_t b = PRICES; b < BUFFER_COUNT; b++) {
        sd_cl_reserve(cl, &solver->buffers[b], bytes[b]);
        sd_cl_upload(cl, &solver->buffers[b], 0, solver->staging[b].data, bytes[b]);
    }
    launch(solver, columns, part);
    for (size_t b = PRICES; b <= READS; b++)
        SD_TRY(
            sd_cl_download(cl, &solver->buffers[b], 0, solver->staging[b].data, bytes[b], error));
    const sd_price *prices = solver->staging[PRICES].data;
    const int64_t *reads = solver->staging[READS].data;
    for (size_t page = 0; page < part->count; page++) {
        sd_column *row = sd_grid_row(work->grid, part->runs[page].row);
        for (size_t column = 0; column < columns; column++)
            row[column] = (sd_column){prices[column * part->count + page],
                                      reads[column * part->count + page]};
    }
    return STACKDIST_OK;
}

static stackdist_status advance(sd_solver *base, const sd_work *work, stackdist_error *error) {
    opencl_solver *solver = (opencl_solver *)base;
    sd_cl *cl = solver->device.cl;
    /* A third for the rows, a third for the events, and the rest for the small buffers. */
    uint64_t share = SD_MIN(sd_cl_memory_limit(cl) / 3, sd_cl_device(cl)->max_allocation);
    size_t most_pages = SD_MIN(share / sizeof(sd_column), MOST_CELLS) / work->grid->columns;
    uint32_t most_events = (uint32_t)SD_MIN(share / sizeof(sd_event), INT32_MAX);
    if (most_pages == 0)
        return SD_FAIL(error, STACKDIST_ERROR_LIMIT,
                       "one page's state does not fit the device; raise --device-memory");
    qsort(work->runs, work->run_count, sizeof *work->runs, longest_first);
    for (sd_page_run *run = work->runs, *end = run + work->run_count; run < end;) {
        piece part = {run, 1, SD_MIN(run->length, most_events), most_events};
        while (run + part.count < end && part.count < most_pages &&
               part.event_count + run[part.count].length <= most_events)
            part.event_count += run[part.count++].length;
        SD_TRY(solve_piece(solver, work, &part, error));
        if (run->length > most_events)
            *run = (sd_page_run){run->row, run->first + most_events, run->length - most_events};
        else
            run += part.count;
        /* What is left of a long run may be shorter than the next. */
        if (run < end - 1 && run[0].length < run[1].length)
            qsort(run, (size_t)(end - run), sizeof *run, longest_first);
    }
    return STACKDIST_OK;
}

static stackdist_status start(sd_solver *base, const stackdist_profiler_options *options,
                              stackdist_error *error) {
    static const char *const sources[] = {sd_numa_cl, NULL};
    opencl_solver *solver = (opencl_solver *)base;
    SD_TRY(sd_device_open(&solver->device, options, &(sd_program){.sources = sources}, error));
    sd_cl *cl = solver->device.cl;
    const sd_model *model = base->model;
    const sd_price prices[MODEL_PRICES] = {model->remote_ref, model->remote_move, model->global_ref,
                                           model->global_move};
    base->hardware = sd_cl_device(cl)->name;
    sd_cl_reserve(cl, &solver->buffers[MODEL], sizeof prices);
    sd_cl_upload(cl, &solver->buffers[MODEL], 0, prices, sizeof prices);
    return sd_cl_status(cl, error);
}

static void stop(sd_solver *base) {
    opencl_solver *solver = (opencl_solver *)base;
    for (size_t b = 0; b < BUFFER_COUNT; b++) {
        sd_cl_release(solver->device.cl, &solver->buffers[b]);
        sd_pages_release(&solver->staging[b]);
    }
    sd_device_close(&solver->device);
}

const sd_solver_kind sd_opencl_solver = {
    .name = "opencl",
    .state_size = sizeof(opencl_solver),
    .grouped = true,
    .start = start,
    .advance = advance,
    .stop = stop,
};
