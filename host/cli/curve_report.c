#include "cli/curve_report.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "cli/summary.h"

enum { RATIO_DECIMALS = 6 };

/* Tables that share a CSV header need the same columns. */
typedef struct columns {
    bool object_bytes;
    bool size_bytes;
    bool trace;
} columns;

static stackdist_value ratio(uint64_t part, uint64_t whole) {
    return stackdist_real((double)part / (double)whole, RATIO_DECIMALS);
}

static void put_row(stackdist_table *table, const measurement *measured, uint64_t size,
                    columns shown) {
    const stackdist_curve *curve = measured->curve;
    const stackdist_byte_totals *totals = stackdist_curve_byte_totals(curve);
    uint64_t references = stackdist_curve_references(curve);
    uint64_t hits = stackdist_curve_hits(curve, size);
    stackdist_table_put(table, "size", stackdist_count(size));
    stackdist_table_put(table, "hits", stackdist_count(hits));
    stackdist_table_put(table, "misses", stackdist_count(references - hits));
    stackdist_table_put(table, "hit_ratio", ratio(hits, references));
    stackdist_table_put(table, "miss_ratio", ratio(references - hits, references));
    if (shown.object_bytes) {
        uint64_t missed =
            totals ? totals->requested_bytes - stackdist_curve_hit_bytes(curve, size) : UINT64_MAX;
        stackdist_table_put(table, "missed_bytes", stackdist_count(missed));
        stackdist_table_put(table, "byte_miss_ratio",
                            ratio(missed, totals ? totals->requested_bytes : 0));
    }
    if (shown.size_bytes) {
        uint64_t unit = totals ? 1 : measured->block_size;
        stackdist_table_put(
            table, "size_bytes",
            stackdist_count(unit && size < UINT64_MAX / unit ? size * unit : UINT64_MAX));
    }
    if (shown.trace)
        stackdist_table_put(table, "trace", stackdist_text(measured->path));
    stackdist_table_end_row(table);
}

static void note_departures_from_lru(const measurement *measured, const uint64_t *sizes,
                                     size_t count) {
    const stackdist_byte_totals *totals = stackdist_curve_byte_totals(measured->curve);
    if (!totals)
        return;
    if (totals->shrinks > 0)
        note("%s: %s references made an object smaller, so a real LRU cache may hit less",
             measured->path, grouped(totals->shrinks).text);
    bool too_small = false;
    for (size_t i = 0; i < count; i++)
        too_small |= sizes[i] < totals->largest_object;
    if (too_small)
        note("%s: the largest object has %s bytes; at sizes below that, it counts as emptying the "
             "cache",
             measured->path, grouped(totals->largest_object).text);
}

static stackdist_table *tabulate(const measurement *measured, columns shown) {
    const uint64_t *values = NULL;
    size_t count = 0;
    check(stackdist_sizes_resolve(measured->sizes, measured->curve, &values, &count, &failure));
    note_departures_from_lru(measured, values, count);
    stackdist_table *table = new_table();
    add_measurement_facts(table, measured);
    /* With no hits, `all` has no rows; the header is still due. */
    put_row(table, measured, 1, shown);
    stackdist_table_clear_rows(table);
    for (size_t i = 0; i < count; i++)
        put_row(table, measured, values[i], shown);
    return table;
}

/* The whole curve, not only the table's sizes: a point for each pixel or so. */
static void add_series(stackdist_plot *plot, const measurement *measured, bool in_bytes,
                       bool of_bytes) {
    const stackdist_curve *curve = measured->curve;
    const stackdist_byte_totals *totals = stackdist_curve_byte_totals(curve);
    double unit = in_bytes && !totals ? (double)measured->block_size : 1;
    uint64_t extent = stackdist_curve_extent(curve);
    for (uint64_t size = totals ? stackdist_curve_next_step(curve, 0) : 1, drawn = 0;
         drawn < extent; size = stackdist_curve_next_step(curve, size + size / 64)) {
        drawn = size == 0 ? extent : size;
        double share =
            (double)stackdist_curve_hits(curve, drawn) / (double)stackdist_curve_references(curve);
        if (of_bytes && totals)
            share =
                (double)stackdist_curve_hit_bytes(curve, drawn) / (double)totals->requested_bytes;
        stackdist_plot_point(plot, measured->path, unit * (double)drawn, share);
    }
}

static void draw(const output *out, const measurement *measured, size_t count, bool object_bytes) {
    bool in_bytes = true;
    bool in_keys = true;
    for (size_t i = 0; i < count; i++) {
        in_bytes &= strcmp(size_unit(&measured[i]), "keys") != 0;
        in_keys &= strcmp(size_unit(&measured[i]), "keys") == 0;
    }
    stackdist_plot *plots[2];
    size_t plot_count = object_bytes ? 2 : 1;
    for (size_t p = 0; p < plot_count; p++) {
        plots[p] = new_plot((stackdist_plot_options){
            .title = count == 1 ? measured->path : "Hit ratio by cache size",
            .x_label = in_bytes  ? "cache size"
                       : in_keys ? "cache size (keys)"
                                 : "cache size (each trace's keys or blocks)",
            .y_label = p == 0 ? "LRU hit ratio" : "LRU byte hit ratio",
            .log_x = true,
            .x_in_bytes = in_bytes,
            .steps = true,
            .y_reach = 1,
        });
        for (size_t i = 0; out->plot_file && i < count; i++)
            add_series(plots[p], &measured[i], in_bytes, p == 1);
    }
    write_plots(out, plots, plot_count);
}

static void report(const output *out, const measurement *measured, size_t count, bool summary) {
    columns shown = {.trace = count > 1 && !summary};
    for (size_t i = 0; i < count; i++) {
        shown.object_bytes |= stackdist_curve_byte_totals(measured[i].curve) != NULL;
        shown.size_bytes |= measured[i].block_size != 0;
    }
    stackdist_table **tables = allocate(count, sizeof(stackdist_table *));
    for (size_t i = 0; i < count; i++)
        tables[i] = tabulate(&measured[i], shown);
    draw(out, measured, count, shown.object_bytes);
    for (size_t i = 0; summary && i < count; i++) {
        fputs(i > 0 ? "\n" : "", out->file);
        print_summary(out->file, &measured[i]);
        write_tables(out, &tables[i], 1);
    }
    if (!summary)
        write_tables(out, tables, count);
    free(tables);
}

void parse_curve_arguments(arguments *line, curve_run *curves) {
    option_heading(line, "Curve");
    option_text(line, "--sizes LIST", &curves->request.size_list,
                "counts (1000), bytes (32KiB, 1G), shares of the distinct keys (10%), or all, for "
                "every size at which hits change (default: powers of two)");
    option_flag(line, "--bytes", &curves->request.in_bytes,
                "size the cache in bytes, by the objects' sizes");
    declare_engine_options(line, &curves->request.engine, false);
    option_flag(line, "--verify", &curves->request.cross_check,
                "check the curve with a second engine on the processor");
    declare_plot_options(line, &curves->out);
    option_flag(line, "--summary", &curves->summary,
                "show the totals and the chart, as on a terminal");
    declare_input_options(line, &curves->request.reading);
    parse_arguments(line);
    settle_engine_options(line, &curves->request.engine, &curves->request.reading);
    refuse_together(line, "--summary", "--csv");
    refuse_together(line, "--summary", "--json");
}

void run_curves(const arguments *line, curve_run *curves, size_t count, bool reporting) {
    output *out = &curves->out;
    if (reporting)
        open_output(line, out);
    measurement *measured = allocate(count, sizeof *measured);
    for (size_t i = 0; i < count; i++)
        measured[i] = measure_curve(line->operands[i], &curves->request);
    if (reporting) {
        bool watched =
            !curves->relayed && out->style == STACKDIST_STYLE_TEXT && isatty(fileno(out->file));
        report(out, measured, count, curves->summary || watched);
    }
    for (size_t i = 0; i < count; i++)
        release_measurement(&measured[i]);
    free(measured);
}
