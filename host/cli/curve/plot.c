#include "cli/curve/plot.h"

#include <string.h>

/* The whole curve, not only the table's sizes: a point for each pixel or so. */
static void add_series(stackdist_plot *plot, const char *name, const measurement *measured,
                       bool as_bytes, bool of_bytes) {
    const stackdist_curve *curve = measured->curve;
    const stackdist_byte_totals *totals = stackdist_curve_byte_totals(curve);
    double unit = as_bytes && !totals ? (double)measured->block_size : 1;
    uint64_t extent = stackdist_curve_extent(curve);
    for (uint64_t size = totals ? stackdist_curve_next_step(curve, 0) : 1, drawn = 0;
         drawn < extent; size = stackdist_curve_next_step(curve, size + size / 64)) {
        drawn = size == 0 ? extent : size;
        double share =
            (double)stackdist_curve_hits(curve, drawn) / (double)stackdist_curve_references(curve);
        if (of_bytes && totals)
            share =
                (double)stackdist_curve_hit_bytes(curve, drawn) / (double)totals->requested_bytes;
        stackdist_plot_point(plot, name, unit * (double)drawn, share);
    }
}

void draw_curves(const output *out, const measurement *measured, size_t count) {
    bool object_bytes = false;
    bool all_lru = true;
    bool one_trace = true;
    bool as_bytes = true;
    bool in_keys = true;
    for (size_t i = 0; i < count; i++) {
        object_bytes |= stackdist_curve_byte_totals(measured[i].curve) != NULL;
        all_lru &= strcmp(measured[i].policy, "lru") == 0;
        one_trace &= measured[i].path == measured->path;
        as_bytes &= strcmp(size_unit(&measured[i]), "keys") != 0;
        in_keys &= strcmp(size_unit(&measured[i]), "keys") == 0;
    }
    stackdist_plot *plots[2];
    size_t plot_count = object_bytes ? 2 : 1;
    for (size_t p = 0; p < plot_count; p++) {
        char y_label[64];
        snprintf(y_label, sizeof y_label, "%s%s%shit ratio",
                 stackdist_curve_sampling(measured->curve) ? "estimated " : "",
                 all_lru ? "LRU " : "", p == 1 ? "byte " : "");
        plots[p] = new_plot((stackdist_plot_options){
            .title = one_trace ? measured->path : "Hit ratio by cache size",
            .x_label = as_bytes  ? "cache size"
                       : in_keys ? "cache size (keys)"
                                 : "cache size (each trace's keys or blocks)",
            .y_label = y_label,
            .log_x = true,
            .x_in_bytes = as_bytes,
            .steps = true,
            .always_legend = !all_lru,
            .y_reach = 1,
        });
        for (size_t i = 0; out->plot_file && i < count; i++) {
            char name[4200];
            snprintf(name, sizeof name, "%s%s%s", all_lru ? "" : measured[i].policy,
                     all_lru || one_trace ? "" : ", ",
                     all_lru || !one_trace ? measured[i].path : "");
            add_series(plots[p], name, &measured[i], as_bytes, p == 1);
        }
    }
    write_plots(out, plots, plot_count);
}
