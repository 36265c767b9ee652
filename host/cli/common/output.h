/* The options that say where results go, and in what style. */
#ifndef CLI_COMMON_OUTPUT_H
#define CLI_COMMON_OUTPUT_H

#include "cli/common/arguments.h"
#include "cli/common/cells.h"

typedef struct output {
    const char *path;
    bool is_table; /* so --csv and --json are declared */
    bool csv;
    bool json;
    const char *plot_path;
    FILE *file;
    FILE *plot_file; /* NULL without --plot */
    stackdist_style style;
} output;

/* Declares -o alone. */
void declare_output_file(arguments *line, output *out);
/* Declares -o, --csv and --json. */
void declare_output_options(arguments *line, output *out);

/* Declares those, and --plot. */
void declare_plot_options(arguments *line, output *out);

/* After parsing, and before the work. */
void open_output(const arguments *line, output *out);

stackdist_table *new_table(void);

/* Writes the tables and destroys them. */
void write_tables(const output *out, stackdist_table *const *tables, size_t count);

stackdist_plot *new_plot(stackdist_plot_options options);

/* Writes the plots, if --plot was given, and destroys them. Call it before write_tables, so that a
 * failure prints no result. */
void write_plots(const output *out, stackdist_plot *const *plots, size_t count);

#endif
