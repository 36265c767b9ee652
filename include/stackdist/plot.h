/* Line and bar plots, written as SVG. This is outside the main tier of the API: a run (run.h) draws
 * its own. As with a table, building one cannot fail, and text is copied and stays text. */
#ifndef STACKDIST_PLOT_H
#define STACKDIST_PLOT_H

#include <stdio.h>

#include "stackdist/status.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef struct stackdist_plot stackdist_plot;

typedef struct stackdist_plot_options {
    size_t struct_size;
    const char *title;
    const char *x_label;
    const char *y_label;
    bool log_x; /* a logarithmic axis leaves out the points at or below 0 */
    bool log_y;
    bool x_in_bytes;    /* ticks at KiB, MiB and so on */
    bool steps;         /* a line holds its value until the next point */
    bool stacked;       /* bars stand on one another, not side by side */
    bool always_legend; /* even for one series */
    double y_reach;     /* the y axis goes at least this high */
} stackdist_plot_options;

#define STACKDIST_PLOT_OPTIONS_INIT STACKDIST_OPTIONS_INIT(stackdist_plot_options)

STACKDIST_API stackdist_status stackdist_plot_create(const stackdist_plot_options *options,
                                                     stackdist_plot **plot, stackdist_error *error);

/* A plot has points or bars, not both. A series begins when its name is first used, and several
 * series get a legend. A line joins its points in order of x. */
STACKDIST_API void stackdist_plot_point(stackdist_plot *plot, const char *series, double x,
                                        double y);
STACKDIST_API void stackdist_plot_bar(stackdist_plot *plot, const char *series,
                                      const char *category, double y);

/* One picture, with the plots two to a row. The caller checks `file` for errors. */
STACKDIST_API stackdist_status stackdist_plots_write(stackdist_plot *const *plots, size_t count,
                                                     FILE *file, stackdist_error *error);

STACKDIST_API void stackdist_plot_destroy(stackdist_plot *plot);

#ifdef __cplusplus
}
#endif
#endif
