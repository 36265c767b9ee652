/* The options that say where results go, and in what style. */
#ifndef CLI_OUTPUT_H
#define CLI_OUTPUT_H

#include "cli/arguments.h"

typedef struct output {
    const char *path;
    bool csv;
    bool json;
    FILE *file;
    stackdist_style style;
} output;

/* Declares -o alone. */
void declare_output_file(arguments *line, output *out);
/* Declares -o, --csv and --json. */
void declare_output_options(arguments *line, output *out);

/* After parsing, and before the work. */
void open_output(const arguments *line, output *out);

stackdist_table *new_table(void);

/* Writes the tables and destroys them. */
void write_tables(const output *out, stackdist_table *const *tables, size_t count);

/* Writes each number, then `ending`. STACKDIST_INFINITE is `infinite`, unless that is NULL. */
void write_numbers(FILE *file, const uint64_t *numbers, size_t count, const char *infinite,
                   const char *ending);

#endif
