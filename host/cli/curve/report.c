#include "cli/curve/report.h"

#include <stdlib.h>
#include <unistd.h>

#include "cli/curve/plot.h"
#include "cli/curve/summary.h"
#include "cli/curve/table.h"

/* A measurement with an opt_curve is shown as two. */
static measurement *views_of(const measurement *measured, size_t count, size_t each) {
    measurement *views = allocate(count * each, sizeof *views);
    for (size_t i = 0; i < count * each; i++) {
        views[i] = measured[i / each];
        if (i % each == 1) {
            views[i].curve = views[i].opt_curve;
            views[i].policy = "opt";
        }
    }
    return views;
}

static void report(const curve_run *curves, const measurement *measured, size_t count,
                   bool summary) {
    const output *out = &curves->out;
    curve_columns shown = {.trace = count > 1 && !summary,
                           .targets = curves->targets.count ? &curves->targets : NULL,
                           .operations = curves->operations};
    for (size_t i = 0; i < count; i++) {
        shown.object_bytes |= stackdist_curve_byte_totals(measured[i].curve) != NULL;
        shown.size_bytes |= measured[i].block_size != 0;
        if (shown.operations && !measured[i].block_size)
            fail(EXIT_USAGE,
                 "%s: --operations needs blocks of a known size, and this trace has keys",
                 measured[i].path);
    }
    size_t each = curves->request.with_opt ? 2 : 1;
    measurement *views = views_of(measured, count, each);
    count *= each;
    stackdist_table **tables = allocate(count, sizeof(stackdist_table *));
    for (size_t i = 0; i < count; i++)
        tables[i] = tabulate_curve(&views[i], each > 1 ? measured[i / each].curve : NULL, shown);
    draw_curves(out, views, count);
    for (size_t i = 0; summary && i < count; i++) {
        fputs(i > 0 ? "\n" : "", out->file);
        print_summary(out->file, &views[i]);
        write_tables(out, &tables[i], 1);
    }
    if (!summary)
        write_tables(out, tables, count);
    free(tables);
    free(views);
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
        report(curves, measured, count, curves->summary || watched);
    }
    for (size_t i = 0; i < count; i++)
        release_measurement(&measured[i]);
    free(measured);
}
