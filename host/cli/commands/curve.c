#include <inttypes.h>
#include <stdlib.h>
#include <unistd.h>

#include "cli/commands/commands.h"
#include "cli/output.h"
#include "cli/summary.h"

enum { RATIO_DECIMALS = 6 };

static void put_row(stackdist_table *table, const measurement *measured, uint64_t size,
                    bool name_the_trace) {
    uint64_t references = stackdist_curve_references(measured->curve);
    uint64_t hits = stackdist_curve_hits(measured->curve, size);
    uint64_t misses = references - hits;
    stackdist_table_put(table, "size", stackdist_count(size));
    stackdist_table_put(table, "hits", stackdist_count(hits));
    stackdist_table_put(table, "misses", stackdist_count(misses));
    stackdist_table_put(table, "hit_ratio",
                        stackdist_real((double)hits / (double)references, RATIO_DECIMALS));
    stackdist_table_put(table, "miss_ratio",
                        stackdist_real((double)misses / (double)references, RATIO_DECIMALS));
    if (name_the_trace)
        stackdist_table_put(table, "trace", stackdist_text(measured->path));
    stackdist_table_end_row(table);
}

static stackdist_table *tabulate(const measurement *measured, stackdist_sizes *sizes,
                                 bool name_the_trace) {
    const uint64_t *values = NULL;
    size_t count = 0;
    check(stackdist_sizes_resolve(sizes, measured->curve, &values, &count, &failure));
    stackdist_table *table = new_table();
    add_measurement_facts(table, measured);
    /* With no hits, `all` has no rows; the header is still due. */
    put_row(table, measured, 1, name_the_trace);
    stackdist_table_clear_rows(table);
    for (size_t i = 0; i < count; i++)
        put_row(table, measured, values[i], name_the_trace);
    return table;
}

/* The whole curve, not only the table's sizes: a point for each pixel or so. */
static void draw(const output *out, const measurement *measured, size_t count) {
    stackdist_plot *plot = new_plot((stackdist_plot_options){
        .title = count == 1 ? measured->path : "Hit ratio by cache size",
        .x_label = "cache size (keys)",
        .y_label = "LRU hit ratio",
        .log_x = true,
        .steps = true,
        .y_reach = 1,
    });
    for (size_t i = 0; out->plot_file && i < count; i++) {
        const stackdist_curve *curve = measured[i].curve;
        uint64_t extent = stackdist_curve_extent(curve);
        for (uint64_t size = 1, drawn = 0; drawn < extent; size += 1 + size / 64) {
            drawn = size < extent ? size : extent;
            stackdist_plot_point(plot, measured[i].path, (double)drawn,
                                 (double)stackdist_curve_hits(curve, drawn) /
                                     (double)stackdist_curve_references(curve));
        }
    }
    write_plots(out, &plot, 1);
}

static void run(arguments *line) {
    const char *size_list = NULL;
    bool summary = false;
    bool cross_check = false;
    stackdist_trace_options reading;
    stackdist_profiler_options engine;
    output out = {0};
    option_heading(line, "Curve");
    option_text(line, "--sizes LIST", &size_list,
                "counts (1000), shares of the distinct keys (10%), or all, for every size at which "
                "hits change (default: powers of two)");
    declare_input_options(line, &reading);
    declare_engine_options(line, &engine, false);
    option_flag(line, "--verify", &cross_check,
                "check the curve with a second engine on the processor");
    declare_plot_options(line, &out);
    option_flag(line, "--summary", &summary, "show the totals and the chart, as on a terminal");
    parse_arguments(line);
    settle_engine_options(line, &engine, &reading);
    refuse_together(line, "--summary", "--csv");
    refuse_together(line, "--summary", "--json");

    stackdist_sizes *sizes = NULL;
    check(stackdist_sizes_parse(size_list, 0, &sizes, &failure));
    if (is_engine(&engine, "level") && !engine.max_size)
        engine.max_size = stackdist_sizes_largest(sizes);
    if (engine.max_size && stackdist_sizes_largest(sizes) > engine.max_size)
        fail(EXIT_USAGE, "--sizes asks for %" PRIu64 ", which is past --max-size",
             stackdist_sizes_largest(sizes));
    open_output(line, &out);
    summary |= out.style == STACKDIST_STYLE_TEXT && isatty(fileno(out.file));

    size_t count = line->operand_count;
    measurement *measured = allocate(count, sizeof *measured);
    stackdist_table **tables = allocate(count, sizeof(stackdist_table *));
    for (size_t i = 0; i < count; i++) {
        measured[i] = measure_curve(line->operands[i], &reading, &engine, cross_check);
        tables[i] = tabulate(&measured[i], sizes, count > 1 && !summary);
    }
    draw(&out, measured, count);
    for (size_t i = 0; summary && i < count; i++) {
        fputs(i > 0 ? "\n" : "", out.file);
        print_summary(out.file, &measured[i]);
        write_tables(&out, &tables[i], 1);
    }
    if (!summary)
        write_tables(&out, tables, count);

    for (size_t i = 0; i < count; i++)
        stackdist_curve_destroy(measured[i].curve);
    free(measured);
    free(tables);
    stackdist_sizes_destroy(sizes);
}

const command curve_command = {
    .name = "curve",
    .operands = "TRACE...",
    .summary = "the hit ratio at every cache size",
    .details = "Prints the exact hits and misses of an LRU cache at each size, from one pass over "
               "each trace. The cache starts empty, and first references are misses.",
    .examples = "  stackdist curve trace.txt\n"
                "  stackdist curve trace.u64 --sizes 1000,10%,50% --csv -o curve.csv\n"
                "  stackdist curve a.txt b.txt --engine radix --verify --plot curves.svg\n",
    .run = run,
};
