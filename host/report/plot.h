/* A plot's contents, for its writer. */
#ifndef SD_REPORT_PLOT_H
#define SD_REPORT_PLOT_H

#include "base/error.h"
#include "stackdist/plot.h"

typedef struct sd_point {
    double x;
    double y;
} sd_point;

typedef struct sd_series {
    char *name;
    sd_point *points; /* in order of x */
    size_t count;
    size_t capacity;
} sd_series;

/* Every text is valid UTF-8. */
struct stackdist_plot {
    stackdist_plot_options options;
    char *title;
    char *x_label;
    char *y_label;
    sd_series *series;
    size_t series_count;
    size_t series_capacity;
    char **categories; /* of bars; a bar's x is an index here */
    size_t category_count;
    size_t category_capacity;
    stackdist_error failure;
};

#endif
