#include "commands/curve/plot.h"

#include <string.h>

#include "run/output.h"

/* The whole curve, not only the table's sizes: a point for each pixel or so. */
static void add_series(stackdist_plot *plot, const char *name, const stackdist_curve *curve,
                       uint64_t block_size, bool of_bytes) {
    const stackdist_byte_totals *totals = stackdist_curve_byte_totals(curve);
    double unit = block_size ? (double)block_size : 1;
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

void sd_draw_curves(sd_run *run) {
    const sd_measurement *measured = run->measurements;
    bool object_bytes = false;
    bool all_lru = !(run->wants & SD_OTHER_POLICY);
    bool one_trace = run->input_count == 1;
    bool as_bytes = true;
    bool in_keys = true;
    for (size_t i = 0; i < run->input_count; i++) {
        object_bytes |= stackdist_curve_byte_totals(measured[i].curve) != NULL;
        as_bytes &= strcmp(sd_size_unit(&measured[i]), "keys") != 0;
        in_keys &= strcmp(sd_size_unit(&measured[i]), "keys") == 0;
    }
    for (size_t p = 0; p < (object_bytes ? 2U : 1U); p++) {
        char y_label[64];
        snprintf(y_label, sizeof y_label, "%s%s%shit ratio",
                 stackdist_curve_sampling(measured->curve) ? "estimated " : "",
                 all_lru ? "LRU " : "", p == 1 ? "byte " : "");
        stackdist_plot *plot = sd_new_plot(
            run, (stackdist_plot_options){
                     .title = one_trace ? measured->input->name : "Hit ratio by cache size",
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
        for (size_t i = 0; i < run->input_count * run->policies.count; i++) {
            const sd_measurement *each = &measured[i / run->policies.count];
            const sd_policy_curve *own = &each->curves[i % run->policies.count];
            const char *name = sd_arena_format(&run->arena, "%s%s%s", all_lru ? "" : own->policy,
                                               all_lru || one_trace ? "" : ", ",
                                               all_lru || !one_trace ? each->input->name : "");
            add_series(plot, name, own->curve, as_bytes ? each->input->facts.block_size : 0,
                       p == 1);
        }
    }
}
