#include "cli/bench/numa_sweep.h"

#include <stdlib.h>
#include <string.h>

#include "cli/bench/timing.h"
#include "cli/common/engine.h"

enum { PAGE_SIZE = 4096, HELD_PAGES = 100000, HELD_PROCESSORS = 8, DRAWS = 4 };

typedef struct workload {
    uint64_t pages;
    uint64_t processors;
    stackdist_batch batch;
    stackdist_numa_cost expected;
} workload;

void declare_numa_bench_options(arguments *line, numa_bench *numa) {
    *numa = (numa_bench){.machine = "butterfly", .write_share = 0.3};
    option_heading(line, "NUMA (with neither list, it sweeps both)");
    option_flag(line, "--numa", &numa->wanted,
                "time the numa engines; every processor uses every page");
    option_text(line, "--pages LIST", &numa->pages, "(held at 100000)");
    option_text(line, "--processors LIST", &numa->processors, "(held at 8)");
    option_text(line, "--machine NAME", &numa->machine, "ace, butterfly (default) or high-latency");
    option_real(line, "--write-share SHARE", &numa->write_share,
                "of the references (default: 0.3)");
    option_real(line, "--hot-share SHARE", &numa->hot_share,
                "of the references that go to one page (default: 0)");
}

static void make_references(workload *work, const numa_bench *numa, uint64_t *keys,
                            uint32_t *processors, uint8_t *operations) {
    stackdist_generator_options options = STACKDIST_GENERATOR_OPTIONS_INIT;
    options.range = UINT32_MAX;
    stackdist_generator *generator = NULL;
    check(stackdist_generator_create(&options, &generator, &failure));
    for (size_t i = 0; i < work->batch.count; i++) {
        uint64_t draws[DRAWS];
        stackdist_generator_fill(generator, draws, DRAWS);
        keys[i] = (double)draws[0] < numa->hot_share * UINT32_MAX
                      ? 0
                      : draws[1] % work->pages * PAGE_SIZE;
        processors[i] = (uint32_t)(draws[2] % work->processors);
        operations[i] =
            (double)draws[3] < numa->write_share * UINT32_MAX ? STACKDIST_WRITE : STACKDIST_READ;
    }
    stackdist_generator_destroy(generator);
}

static double run_once(const bench *setup, const numa_bench *numa, const char *engine,
                       const workload *work, stackdist_numa_cost *cost, char hardware[static 256]) {
    stackdist_profiler_options where = setup->engine;
    stackdist_numa_options options = STACKDIST_NUMA_OPTIONS_INIT;
    stackdist_numa *model = NULL;
    where.engine = engine;
    options.engine = &where;
    check(stackdist_machine_preset(numa->machine, PAGE_SIZE, &options.machine, &failure));
    check(stackdist_numa_create(&options, &model, &failure));
    double start = seconds_now();
    check(stackdist_numa_push(model, &work->batch, &failure));
    check(stackdist_numa_result(model, "optimal", cost, &failure));
    double seconds = seconds_now() - start;
    snprintf(hardware, 256, "%s", stackdist_numa_describe(model)->hardware);
    stackdist_numa_destroy(model);
    return seconds;
}

/* Returns the median in nanoseconds a reference. */
static double time_solver(bench *setup, const numa_bench *numa, const char *engine,
                          const workload *work) {
    double each[MAX_REPEATS + 1];
    char hardware[256];
    char processor[256];
    show_activity(engine);
    for (size_t i = 0; i <= setup->repeats; i++) {
        stackdist_numa_cost cost;
        each[i] =
            1e9 * run_once(setup, numa, engine, work, &cost, hardware) / (double)work->batch.count;
        if (memcmp(&cost, &work->expected, sizeof cost) != 0)
            fail(EXIT_DISAGREE, "%s on %s disagrees with the reference engine", engine, hardware);
    }
    double median = median_of(each + 1, setup->repeats);
    stackdist_table *table = setup->table;
    stackdist_processor_name(processor, sizeof processor);
    stackdist_table_put(table, "engine", stackdist_text(engine));
    stackdist_table_put(table, "references", stackdist_count(work->batch.count));
    stackdist_table_put(table, "pages", stackdist_count(work->pages));
    stackdist_table_put(table, "processors", stackdist_count(work->processors));
    stackdist_table_put(table, "ns", stackdist_real(median, 1));
    stackdist_table_put(table, "ns_min", stackdist_real(each[1], 1));
    stackdist_table_put(table, "ns_max", stackdist_real(each[setup->repeats], 1));
    stackdist_table_put(table, "host", stackdist_text(processor));
    stackdist_table_put(table, "hardware", stackdist_text(hardware));
    stackdist_table_end_row(table);
    return median;
}

static stackdist_plot *sweep(bench *setup, const numa_bench *numa, workload work, bool by_pages,
                             const number_list *values) {
    stackdist_plot *plot =
        new_plot((stackdist_plot_options){.title = "NUMA optimum",
                                          .x_label = by_pages ? "pages" : "processors",
                                          .y_label = "nanoseconds a reference",
                                          .log_x = true,
                                          .log_y = true,
                                          .always_legend = true});
    size_t count = work.batch.count;
    uint64_t *keys = allocate(count, sizeof *keys);
    uint32_t *processors = allocate(count, sizeof *processors);
    uint8_t *operations = allocate(count, sizeof *operations);
    work.batch = (stackdist_batch){
        .count = count, .keys = keys, .operations = operations, .processors = processors};
    for (size_t v = 0; v < values->count; v++) {
        char hardware[256];
        *(by_pages ? &work.pages : &work.processors) = values->items[v];
        make_references(&work, numa, keys, processors, operations);
        run_once(setup, numa, "reference", &work, &work.expected, hardware);
        for (size_t e = 0; e < setup->engines.count; e++)
            stackdist_plot_point(plot, setup->engines.items[e], (double)values->items[v],
                                 time_solver(setup, numa, setup->engines.items[e], &work));
    }
    free(keys);
    free(processors);
    free(operations);
    return plot;
}

void run_numa_bench(bench *setup, const numa_bench *numa, uint64_t references, const output *out) {
    if (numa->hot_share < 0 || numa->hot_share > 1 || numa->write_share < 0 ||
        numa->write_share > 1)
        fail(EXIT_USAGE, "--hot-share and --write-share are from 0 to 1");
    const char *engines = setup->engine.engine;
    if (!engines)
        engines = opencl_is_usable(&setup->engine) ? "reference,cpu,opencl" : "reference,cpu";
    split_list("--engine", engines, &setup->engines);
    bool both = !numa->pages && !numa->processors;
    number_list pages = {{100, 1000, 10000, HELD_PAGES}, 4};
    number_list processors = {{2, HELD_PROCESSORS, 32, 128}, 4};
    workload held = {.pages = HELD_PAGES, .processors = HELD_PROCESSORS, .batch.count = references};
    if (numa->pages) {
        pages = split_numbers("--pages", numa->pages, parse_positive);
        held.pages = pages.count == 1 ? pages.items[0] : held.pages;
    }
    if (numa->processors) {
        processors = split_numbers("--processors", numa->processors, parse_positive);
        held.processors = processors.count == 1 ? processors.items[0] : held.processors;
    }
    stackdist_plot *plots[2];
    size_t count = 0;
    if (both || (numa->pages && pages.count > 1))
        plots[count++] = sweep(setup, numa, held, true, &pages);
    if (!both && !numa->processors)
        processors = (number_list){{held.processors}, 1};
    if (count == 0 || processors.count > 1)
        plots[count++] = sweep(setup, numa, held, false, &processors);
    clear_progress();
    write_plots(out, plots, count);
}
