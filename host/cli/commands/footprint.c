#include <inttypes.h>
#include <math.h>
#include <strings.h>

#include "cli/commands/commands.h"
#include "cli/common/measurement.h"
#include "cli/common/output.h"

typedef struct study {
    stackdist_footprint *footprint;
    uint64_t references;
    const char *title;
    const char *unit;
    stackdist_table *table;
} study;

/* A point for each pixel or so. */
static uint64_t next_point(uint64_t point, uint64_t last) {
    uint64_t next = point + 1 + point / 64;
    return point < last && next > last ? last : next;
}

static void put_window(const study *at, uint64_t window) {
    if (window > at->references)
        fail(EXIT_USAGE,
             "%s: the window %" PRIu64 " is longer than the trace, which has %" PRIu64
             " references",
             at->title, window, at->references);
    stackdist_table_put(at->table, "window", stackdist_count(window));
    stackdist_table_put(at->table, "footprint",
                        stackdist_real(stackdist_footprint_at(at->footprint, window), 3));
    stackdist_table_end_row(at->table);
}

/* With no `listed` windows, every one if `all`, and else the powers of two. */
static stackdist_plot *show_windows(const study *at, const number_list *listed, bool all) {
    for (size_t i = 0; i < listed->count; i++)
        put_window(at, listed->items[i]);
    for (uint64_t window = 1; listed->count == 0 && window < at->references;
         window += all ? 1 : window)
        put_window(at, window);
    if (listed->count == 0)
        put_window(at, at->references);
    char label[64];
    snprintf(label, sizeof label, "average footprint (%s)", at->unit);
    stackdist_plot *plot = new_plot((stackdist_plot_options){.title = at->title,
                                                             .x_label = "window (references)",
                                                             .y_label = label,
                                                             .log_x = true,
                                                             .log_y = true});
    for (uint64_t window = 1; window <= at->references; window = next_point(window, at->references))
        stackdist_plot_point(plot, "footprint", (double)window,
                             stackdist_footprint_at(at->footprint, window));
    return plot;
}

static void put_reuse_time(const study *at, stackdist_value time, uint64_t count) {
    stackdist_table_put(at->table, "reuse_time", time);
    stackdist_table_put(at->table, "count", stackdist_count(count));
    stackdist_table_end_row(at->table);
}

static stackdist_plot *show_reuse_times(const study *at, bool json) {
    for (uint64_t time = 1; time < at->references; time++)
        if (stackdist_footprint_reuses(at->footprint, time) > 0)
            put_reuse_time(at, stackdist_count(time),
                           stackdist_footprint_reuses(at->footprint, time));
    put_reuse_time(at, stackdist_text(json ? NULL : "inf"),
                   stackdist_footprint_distinct_keys(at->footprint));
    stackdist_plot *plot =
        new_plot((stackdist_plot_options){.title = at->title,
                                          .x_label = "reuse time (references)",
                                          .y_label = "share of references reused within it",
                                          .log_x = true,
                                          .steps = true,
                                          .y_reach = 1});
    for (uint64_t time = 1; time <= at->references; time = next_point(time, at->references))
        stackdist_plot_point(plot, "reuses", (double)time,
                             1 - (double)stackdist_footprint_misses(at->footprint, time) /
                                     (double)at->references);
    return plot;
}

typedef struct comparison {
    uint64_t window;
    double predicted;
    double exact;
} comparison;

static comparison compare_at(const study *at, const stackdist_curve *curve, uint64_t size) {
    uint64_t window = stackdist_footprint_window_for(at->footprint, size);
    double references = (double)at->references;
    return (comparison){window,
                        (double)stackdist_footprint_misses(at->footprint, window) / references,
                        (double)(at->references - stackdist_curve_hits(curve, size)) / references};
}

static stackdist_plot *show_miss_ratios(const study *at, stackdist_profiler *exact,
                                        stackdist_sizes *wanted) {
    stackdist_curve *curve = NULL;
    const uint64_t *sizes = NULL;
    size_t count = 0;
    check(stackdist_profiler_curve(exact, &curve, &failure));
    check(stackdist_sizes_resolve(wanted, curve, &sizes, &count, &failure));
    /* With no reuse, `all` has no sizes, and one says as much as any. */
    static const uint64_t only_size = 1;
    sizes = count > 0 ? sizes : &only_size;
    count += count == 0;
    double mean_error = 0;
    double worst_error = 0;
    for (size_t i = 0; i < count; i++) {
        comparison own = compare_at(at, curve, sizes[i]);
        stackdist_table_put(at->table, "size", stackdist_count(sizes[i]));
        stackdist_table_put(at->table, "window", stackdist_count(own.window));
        stackdist_table_put(at->table, "predicted_miss_ratio",
                            stackdist_real(own.predicted, RATIO_DECIMALS));
        stackdist_table_put(at->table, "exact_miss_ratio",
                            stackdist_real(own.exact, RATIO_DECIMALS));
        stackdist_table_put(at->table, "error",
                            stackdist_real(own.predicted - own.exact, RATIO_DECIMALS));
        stackdist_table_end_row(at->table);
        mean_error += fabs(own.predicted - own.exact) / (double)count;
        worst_error = fmax(worst_error, fabs(own.predicted - own.exact));
    }
    stackdist_table_fact(at->table, "mean_absolute_error",
                         stackdist_real(mean_error, RATIO_DECIMALS));
    stackdist_table_fact(at->table, "largest_absolute_error",
                         stackdist_real(worst_error, RATIO_DECIMALS));
    note("%s: at these sizes the mean absolute error is %.4f, and the largest %.4f", at->title,
         mean_error, worst_error);

    char label[64];
    snprintf(label, sizeof label, "cache size (%s)", at->unit);
    stackdist_plot *plot = new_plot((stackdist_plot_options){.title = at->title,
                                                             .x_label = label,
                                                             .y_label = "LRU miss ratio",
                                                             .log_x = true,
                                                             .steps = true,
                                                             .y_reach = 1});
    uint64_t extent = stackdist_curve_extent(curve);
    for (uint64_t size = 1; size <= extent; size = next_point(size, extent)) {
        comparison own = compare_at(at, curve, size);
        stackdist_plot_point(plot, "exact", (double)size, own.exact);
        stackdist_plot_point(plot, "from the footprint", (double)size, own.predicted);
    }
    stackdist_curve_destroy(curve);
    return plot;
}

static void run(arguments *line) {
    const char *window_list = NULL;
    const char *size_list = NULL;
    bool reuse_times = false;
    bool miss_ratios = false;
    stackdist_trace_options reading;
    stackdist_profiler_options engine;
    output out = {0};
    option_heading(line, "Tables (one of)");
    option_text(line, "--windows LIST", &window_list,
                "the footprint at these lengths, or all (default: powers of two)");
    option_flag(line, "--reuse-times", &reuse_times, "how many references have each reuse time");
    option_flag(line, "--miss-ratios", &miss_ratios,
                "the curve that the footprint predicts, beside the exact one");
    option_text(line, "--sizes LIST", &size_list,
                "the same, at these counts or shares; or bytes, for a trace of blocks");
    declare_engine_heading(line, &engine);
    declare_isa_option(line, &engine);
    declare_plot_options(line, &out);
    declare_input_options(line, &reading);
    parse_arguments(line);
    refuse_together(line, "--windows", "--reuse-times");
    refuse_together(line, "--windows", size_list ? "--sizes" : "--miss-ratios");
    refuse_together(line, "--reuse-times", size_list ? "--sizes" : "--miss-ratios");
    bool all = window_list && strcasecmp(window_list, "all") == 0;
    number_list windows = {0};
    if (window_list && !all)
        windows = split_numbers("--windows", window_list, parse_positive);
    open_output(line, &out);

    reading.hash_strings = true;
    input in = open_input(line->operands[0], &reading);
    study at = {.title = in.facts->name,
                .unit = in.facts->block_size ? "blocks" : "keys",
                .table = new_table()};
    stackdist_sizes *sizes = sizes_for(size_list, &in);
    engine.engine = "cpu";
    share_hardware(&engine, &reading);
    stackdist_profiler *exact = miss_ratios || size_list ? start_profiler(&engine) : NULL;
    check(stackdist_footprint_create(&engine, &at.footprint, &failure));
    while (next_batch(&in)) {
        check(stackdist_footprint_push(at.footprint, in.batch->keys, in.batch->count, &failure));
        if (exact)
            check(stackdist_profiler_push(exact, in.batch->keys, in.batch->count, NULL, &failure));
    }
    check(stackdist_footprint_finish(at.footprint, &failure));
    clear_progress();
    at.references = in.references;
    add_trace_facts(at.table, in.facts->name, in.facts->format, in.facts->block_size);
    stackdist_table_fact(at.table, "references", stackdist_count(at.references));
    stackdist_table_fact(at.table, "distinct_keys",
                         stackdist_count(stackdist_footprint_distinct_keys(at.footprint)));
    stackdist_plot *plot = exact         ? show_miss_ratios(&at, exact, sizes)
                           : reuse_times ? show_reuse_times(&at, out.json)
                                         : show_windows(&at, &windows, all);
    write_plots(&out, &plot, 1);
    write_tables(&out, &at.table, 1);
    stackdist_profiler_destroy(exact);
    stackdist_sizes_destroy(sizes);
    stackdist_footprint_destroy(at.footprint);
    close_input(&in);
}

const command footprint_command = {
    .name = "footprint",
    .operands = "TRACE",
    .summary = "the working set by window, and the curve that it predicts",
    .details =
        "Prints the exact mean number of distinct keys over all windows of each length. A reuse "
        "time counts references from a key's previous one, so an immediate repeat is 1.",
    .examples = "  stackdist footprint trace.txt --windows 1e3,1e6\n"
                "  stackdist footprint run.lackey --sizes 32KiB,1MiB --plot model.svg\n",
    .run = run,
};
