#include <stdlib.h>

#include "cli/common/measurement.h"
#include "cli/paging/common.h"

static void put_lifetimes(stackdist_table *table, const measurement *measured, uint64_t knee) {
    const uint64_t *sizes = NULL;
    size_t count = 0;
    check(stackdist_sizes_resolve(measured->sizes, measured->curve, &sizes, &count, &failure));
    bool knee_shown = false;
    for (size_t i = 0; i < count || !knee_shown;) {
        uint64_t size = !knee_shown && (i == count || knee < sizes[i]) ? knee : sizes[i++];
        knee_shown |= size == knee;
        stackdist_table_put(table, "size", stackdist_count(size));
        stackdist_table_put(table, "lifetime",
                            stackdist_real(stackdist_lifetime(measured->curve, size), 2));
        stackdist_table_put(table, "knee", stackdist_text(size == knee ? "yes" : "no"));
        stackdist_table_end_row(table);
    }
}

static stackdist_plot *plot_lifetimes(const measurement *measured, uint64_t knee) {
    const stackdist_curve *curve = measured->curve;
    stackdist_plot *plot =
        new_plot((stackdist_plot_options){.title = measured->path,
                                          .x_label = "memory (pages)",
                                          .y_label = "lifetime (references a fault)",
                                          .log_x = true,
                                          .log_y = true,
                                          .steps = true});
    for (uint64_t size = 1; size != 0; size = stackdist_curve_next_step(curve, size + size / 64))
        stackdist_plot_point(plot, "lifetime", (double)size, stackdist_lifetime(curve, size));
    stackdist_plot_point(plot, "knee", (double)knee, stackdist_lifetime(curve, knee));
    return plot;
}

static void put_load(stackdist_table *table, size_t jobs, const stackdist_load_point *point,
                     const stackdist_load_point *best) {
    stackdist_table_put(table, "jobs", stackdist_count(jobs));
    stackdist_table_put(table, "pages_each", stackdist_count(point->size));
    stackdist_table_put(table, "lifetime", stackdist_real(point->lifetime, 2));
    stackdist_table_put(table, "jobs_per_second",
                        stackdist_real(point->jobs_per_second, RATIO_DECIMALS));
    stackdist_table_put(table, "of_optimum",
                        stackdist_real(point->jobs_per_second / best->jobs_per_second, 4));
    stackdist_table_put(table, "processor_use", stackdist_real(point->processor_use, 4));
    stackdist_table_put(table, "paging_use", stackdist_real(point->paging_use, 4));
    stackdist_table_end_row(table);
}

typedef enum view { RULES, LOADS, LIFETIMES } view;

static void report(const measurement *measured, const stackdist_load_options *model,
                   size_t most_jobs, view shown, const output *out) {
    stackdist_load_point *points = allocate(STACKDIST_MAX_JOBS, sizeof *points);
    stackdist_load_picks picks;
    check(stackdist_load_study(measured->curve, model, most_jobs, points, &picks, &failure));
    const struct {
        const char *name;
        size_t jobs;
    } rules[] = {{"optimum", picks.optimum},
                 {"knee", picks.knee},
                 {"L=S", picks.lifetime_swap},
                 {"50%", picks.half_busy}};
    uint64_t knee = stackdist_lifetime_knee(measured->curve);
    stackdist_table *table = new_table();
    add_measurement_facts(table, measured);
    stackdist_table_fact(table, "memory", stackdist_count(model->memory));
    stackdist_table_fact(table, "knee", stackdist_count(knee));
    stackdist_plot *plots[] = {
        plot_lifetimes(measured, knee),
        new_plot((stackdist_plot_options){.title = "Throughput, and the load that each rule picks",
                                          .x_label = "jobs",
                                          .y_label = "jobs a second"})};
    const stackdist_load_point *best = &points[picks.optimum - 1];
    for (size_t jobs = 1; jobs <= most_jobs; jobs++) {
        stackdist_plot_point(plots[1], "throughput", (double)jobs,
                             points[jobs - 1].jobs_per_second);
        if (shown == LOADS)
            put_load(table, jobs, &points[jobs - 1], best);
    }
    for (size_t i = 0; i < COUNT_OF(rules); i++) {
        size_t jobs = rules[i].jobs > 0 ? rules[i].jobs : 1;
        const stackdist_load_point *point = &points[jobs - 1];
        stackdist_plot_point(plots[1], rules[i].name, (double)jobs, point->jobs_per_second);
        if (rules[i].jobs == most_jobs && most_jobs < model->memory)
            note("%s: that is the most jobs tried; raise --jobs", rules[i].name);
        if (rules[i].jobs == 0)
            note("%s: no load meets the rule, so it keeps to one job", rules[i].name);
        if (shown == RULES) {
            stackdist_table_put(table, "rule", stackdist_text(rules[i].name));
            put_load(table, jobs, point, best);
        }
    }
    if (shown == LIFETIMES)
        put_lifetimes(table, measured, knee);
    write_plots(out, plots, COUNT_OF(plots));
    write_tables(out, &table, 1);
    free(points);
}

static void run(arguments *line) {
    stackdist_load_options model = STACKDIST_LOAD_OPTIONS_INIT;
    curve_request request = {.engine = {.struct_size = sizeof request.engine, .engine = "cpu"}};
    const char *memory = NULL;
    uint64_t page_size = 4096;
    uint64_t most_jobs = 0;
    bool loads = false;
    bool lifetimes = false;
    output out = {0};
    option_heading(line, "System (times are in microseconds)");
    option_text(line, "--memory SIZE", &memory,
                "pages, or bytes with a unit (default: twice the trace's pages)");
    option_bytes(line, "--page-size BYTES", &page_size, "(default: 4096)");
    option_positive(line, "--jobs N", &most_jobs, "the most to try (default: 256)");
    option_real(line, "--reference-time T", &model.reference_time, "(default: 1)");
    option_real(line, "--swap-time T", &model.swap_time, "of a fault (default: 10000)");
    option_real(line, "--io-time T", &model.io_time, "of a request to the file device");
    option_positive(line, "--io-period N", &model.io_period,
                    "references between those (default: no requests)");
    option_heading(line, "Tables (by default, the load that each rule picks)");
    option_flag(line, "--loads", &loads, "the throughput at every number of jobs");
    option_flag(line, "--lifetimes", &lifetimes, "the lifetime curve and its knee");
    declare_plot_options(line, &out);
    declare_input_options(line, &request.reading);
    parse_arguments(line);
    refuse_together(line, "--loads", "--lifetimes");

    if (option_given(line, "--io-time") != option_given(line, "--io-period"))
        fail(EXIT_USAGE, "--io-time and --io-period go together");
    if ((option_given(line, "--reference-time") && model.reference_time == 0) ||
        (option_given(line, "--swap-time") && model.swap_time == 0))
        fail(EXIT_USAGE, "--reference-time and --swap-time must be above 0");
    open_output(line, &out);
    settle_page_size(line, &request.reading, &page_size);
    share_hardware(&request.engine, &request.reading);
    model.memory = memory ? parse_pages("--memory", memory, page_size) : 0;
    if (most_jobs > STACKDIST_MAX_JOBS)
        fail(EXIT_USAGE, "--jobs is at most %d", STACKDIST_MAX_JOBS);
    measurement measured = measure_curve(line->operands[0], &request);
    note_if_keys_are_pages(line, measured.path, measured.block_size);
    if (!memory)
        model.memory = 2 * stackdist_curve_distinct_keys(measured.curve);
    if (most_jobs == 0)
        most_jobs = model.memory < 256 ? model.memory : 256;
    report(&measured, &model, most_jobs, loads ? LOADS : lifetimes ? LIFETIMES : RULES, &out);
    release_measurement(&measured);
}

const command load_command = {
    .name = "paging load",
    .operands = "TRACE",
    .summary = "how many jobs should share a memory",
    .details = "Runs copies of the traced program in equal parts of a memory, in a closed queueing "
               "network. Gives the number of jobs that the knee, L = S and 50% rules each pick, "
               "beside the one with the most throughput.",
    .examples = "  stackdist paging load run.lackey --memory 16MiB --plot load.svg\n"
                "  stackdist paging load trace.txt --swap-time 100 --loads --jobs 20\n",
    .run = run,
};
