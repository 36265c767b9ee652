#include "cli/paging/common.h"

enum { STANDARD, NWCACHE };
enum { OPTIMAL, NAIVE };

static const char *machine_name(size_t index) {
    return index == STANDARD ? "standard" : index == NWCACHE ? "nwcache" : NULL;
}

static const char *prefetch_name(size_t index) {
    return index == OPTIMAL ? "optimal" : index == NAIVE ? "naive" : NULL;
}

static void declare_hardware(arguments *line, stackdist_swap_options *model) {
    option_heading(line, "Times in microseconds");
    option_real(line, "--reference-time T", &model->times.reference, "(default: 0.05)");
    option_real(line, "--tlb-miss T", &model->times.tlb_miss, "(default: 0.5)");
    option_real(line, "--shootdown T", &model->times.shootdown, "(default: 2.5)");
    option_real(line, "--interrupt T", &model->times.interrupt, "and of a message (default: 2)");
    option_real(line, "--least-seek T", &model->times.least_seek, "(default: 2000)");
    option_real(line, "--longest-seek T", &model->times.longest_seek, "(default: 22000)");
    option_real(line, "--rotation T", &model->times.rotation, "(default: 4000)");
    option_real(line, "--round-trip T", &model->times.ring_round_trip,
                "of the ring; times its rate, a channel's capacity (default: 52)");
    option_heading(line, "Rates in millions of bytes a second");
    option_real(line, "--memory-bus RATE", &model->rates.memory_bus, "(default: 800)");
    option_real(line, "--io-bus RATE", &model->rates.io_bus, "(default: 300)");
    option_real(line, "--link RATE", &model->rates.link, "(default: 200)");
    option_real(line, "--disk-rate, --disk RATE", &model->rates.disk, "(default: 20)");
    option_real(line, "--ring RATE", &model->rates.ring, "of each channel (default: 1250)");
}

static void put_run(stackdist_table *table, stackdist_plot *plot, const char *machine,
                    const char *prefetch, const stackdist_swap_result *result,
                    double first_seconds) {
    const struct {
        const char *name;
        double seconds;
    } parts[] = {{"other", result->other_seconds},
                 {"tlb", result->tlb_seconds},
                 {"fault", result->fault_seconds},
                 {"transit", result->transit_seconds},
                 {"no_free", result->no_free_seconds}};
    stackdist_table_put(table, "machine", stackdist_text(machine));
    stackdist_table_put(table, "prefetch", stackdist_text(prefetch));
    stackdist_table_put(table, "seconds", stackdist_real(result->seconds, 4));
    for (size_t i = 0; i < COUNT_OF(parts); i++) {
        stackdist_table_put(table, parts[i].name, stackdist_real(parts[i].seconds, 4));
        stackdist_plot_bar(plot, parts[i].name, machine, parts[i].seconds / first_seconds);
    }
    stackdist_table_put(table, "faults", stackdist_count(result->faults));
    stackdist_table_put(table, "swap_outs", stackdist_count(result->swap_outs));
    stackdist_table_put(table, "swap_out_us", stackdist_real(1e6 * result->swap_out_seconds, 1));
    stackdist_table_put(
        table, "write_combining",
        stackdist_real((double)result->pages_written / (double)result->disk_writes, 2));
    stackdist_table_put(table, "ring_hit_ratio", ratio(result->ring_hits, result->faults));
    stackdist_table_put(table, "controller_hit_ratio",
                        ratio(result->controller_hits, result->faults - result->ring_hits));
    stackdist_table_put(table, "nacks", stackdist_count(result->nacks));
    stackdist_table_put(table, "reserve", stackdist_count(result->reserve));
    stackdist_table_put(table, "channel_pages", stackdist_count(result->channel_pages));
    stackdist_table_end_row(table);
}

static stackdist_swap_options variant_of(stackdist_swap_options model, size_t machine,
                                         size_t prefetch) {
    model.naive_prefetch = prefetch == NAIVE;
    model.times.ring_round_trip = machine == NWCACHE ? model.times.ring_round_trip : 0;
    return model;
}

static void try_settings(stackdist_swap_options model, const number_list *machines,
                         const number_list *prefetches, bool nodes_known) {
    stackdist_page_trace *trial = trial_page_trace();
    model.nodes = !nodes_known && model.disks > model.nodes ? model.disks : model.nodes;
    for (size_t p = 0; p < prefetches->count; p++) {
        for (size_t m = 0; m < machines->count; m++) {
            stackdist_swap_options own =
                variant_of(model, machines->items[m], prefetches->items[p]);
            check(stackdist_swap_run(trial, &own, &(stackdist_swap_result){0}, &failure));
        }
    }
    stackdist_page_trace_destroy(trial);
}

static void compare(const stackdist_page_trace *trace, const stackdist_swap_options *model,
                    const number_list *machines, const number_list *prefetches, const output *out) {
    stackdist_table *table = new_table();
    stackdist_plot *plots[MAX_LIST_ITEMS];
    stackdist_table_fact(table, "page_size", stackdist_count(model->page_size));
    stackdist_table_fact(table, "pages", stackdist_count(stackdist_page_trace_pages(trace)));
    for (size_t p = 0; p < prefetches->count; p++) {
        plots[p] = new_plot((stackdist_plot_options){
            .title = prefetches->items[p] == NAIVE ? "Naive prefetching" : "Optimal prefetching",
            .x_label = "machine",
            .y_label = "relative execution time",
            .stacked = true});
        double first_seconds = 0;
        for (size_t m = 0; m < machines->count; m++) {
            stackdist_swap_result result;
            stackdist_swap_options own =
                variant_of(*model, machines->items[m], prefetches->items[p]);
            show_activity(machine_name(machines->items[m]));
            check(stackdist_swap_run(trace, &own, &result, &failure));
            if (machines->items[m] == NWCACHE && result.channel_pages == 0)
                note("the ring's channels hold no page of this size, so nwcache is the standard "
                     "machine");
            if (own.reserve == 0 && result.reserve > own.memory_pages / 4)
                note("the default reserve takes %s of a node's %s pages; --reserve gives every "
                     "machine the same",
                     grouped(result.reserve).text, grouped(own.memory_pages).text);
            first_seconds = m == 0 ? result.seconds : first_seconds;
            put_run(table, plots[p], machine_name(machines->items[m]),
                    prefetch_name(prefetches->items[p]), &result, first_seconds);
        }
    }
    clear_progress();
    write_plots(out, plots, prefetches->count);
    write_tables(out, &table, 1);
}

static void run(arguments *line) {
    const char *machine_list = "all";
    const char *prefetch_list = "all";
    const char *memory = "64";
    const char *controller = "4";
    stackdist_swap_options model;
    stackdist_trace_options reading;
    output out = {0};
    stackdist_swap_defaults(&model, sizeof model);
    option_heading(line, "Machine (a size is pages, or bytes with a unit)");
    option_text(line, "--design LIST", &machine_list, "standard, nwcache, or all (default)");
    option_text(line, "--prefetch LIST", &prefetch_list, "optimal, naive, or all (default)");
    option_positive(line, "--nodes N", &model.nodes,
                    "(default: 8, or one a program if that is more)");
    option_positive(line, "--disks N", &model.disks,
                    "(default: 4, or one a node if that is fewer)");
    option_bytes(line, "--page-size BYTES", &model.page_size, "(default: 4096)");
    option_text(line, "--memory SIZE", &memory, "of each node (default: 64 pages)");
    option_positive(line, "--reserve N", &model.reserve,
                    "free frames (default: 2 with a ring; else 12, or 4 if prefetching is naive)");
    option_text(line, "--controller SIZE", &controller, "each disk's cache (default: 4 pages)");
    option_positive(line, "--stripe N", &model.stripe_pages,
                    "consecutive pages on a disk (default: 32)");
    option_positive(line, "--tlb-entries N", &model.tlb_entries, "(default: 64)");
    declare_barrier_option(line, &model.barrier_period);
    declare_hardware(line, &model);
    declare_plot_options(line, &out);
    declare_input_options(line, &reading);
    parse_arguments(line);
    number_list machines = split_choices("--design", machine_list, machine_name);
    number_list prefetches = split_choices("--prefetch", prefetch_list, prefetch_name);
    if (!option_given(line, "--disks") && model.nodes < model.disks)
        model.disks = model.nodes;
    open_output(line, &out);
    settle_page_size(line, &reading, &model.page_size);
    model.memory_pages = parse_pages("--memory", memory, model.page_size);
    model.controller_pages = parse_pages("--controller", controller, model.page_size);
    note_if_idle(line, "--ring", list_has(&machines, NWCACHE), "--design nwcache");
    note_if_idle(line, "--round-trip", list_has(&machines, NWCACHE), "--design nwcache");
    try_settings(model, &machines, &prefetches, option_given(line, "--nodes"));

    stackdist_page_trace *trace = read_page_trace(line, &reading, 0);
    if (!option_given(line, "--nodes") && stackdist_page_trace_programs(trace) > model.nodes)
        model.nodes = stackdist_page_trace_programs(trace);
    compare(trace, &model, &machines, &prefetches, &out);
    stackdist_page_trace_destroy(trace);
}

const command swap_command = {
    .name = "paging swap",
    .operands = "TRACE...",
    .summary = "the way from memory to disk, with and without an optical ring (NWCache)",
    .details = "Runs a multiprocessor trace, or a trace on each processor, on a machine that swaps "
               "to striped disks. The columns other to no_free are the parts of the execution "
               "time, in seconds.",
    .examples =
        "  stackdist paging swap sor.trace --plot swap.svg\n"
        "  stackdist paging swap run.trace --memory 1MiB --disk-rate 500 --prefetch naive\n",
    .run = run,
};
