/* A run's tables and plots, where they go, and in what style. */
#ifndef SD_RUN_OUTPUT_H
#define SD_RUN_OUTPUT_H

#include "run/cells.h"
#include "run/input.h"

/* Declares -o alone. */
void sd_declare_output_file(sd_run *run);
/* Declares -o, --csv and --json. */
void sd_declare_output_options(sd_run *run);
/* Declares those, and --plot. */
void sd_declare_plot_options(sd_run *run);

stackdist_status sd_open_output(sd_run *run, stackdist_error *error);

/* Whether aligned text is being written. */
bool sd_writes_text(const sd_run *run);
/* Whether anything will be done with plots. A command whose plots take time asks first. */
bool sd_draws(const sd_run *run);

/* These belong to the run, and are written in the order of their making. Running out of memory
 * fails the run later, and until then the builders accept the NULL that it gives. `about` is NULL
 * for a table of all the traces. */
stackdist_table *sd_new_table(sd_run *run, const sd_input *about);
stackdist_plot *sd_new_plot(sd_run *run, stackdist_plot_options options);

/* Room for `count` more of the numbers that a run with nowhere to write keeps. */
stackdist_status sd_more_numbers(sd_run *run, size_t count, uint64_t **numbers,
                                 stackdist_error *error);

/* Gives each table its warnings and its counts of rows left out, and writes the plots. Plots come
 * first, so that a failure prints no result. */
stackdist_status sd_complete_results(sd_run *run, stackdist_error *error);
sd_command_step sd_write_tables;
stackdist_status sd_finish_output(sd_run *run, stackdist_error *error);

void sd_release_output(sd_output *out);

#endif
