#include "cli/common/output.h"

#include <string.h>
#include <strings.h>

#include "cli/common/files.h"

void declare_output_file(arguments *line, output *out) {
    option_heading(line, "Output");
    option_text(line, "-o, --output FILE", &out->path, "write there, not to standard output");
}

void declare_output_options(arguments *line, output *out) {
    declare_output_file(line, out);
    out->is_table = true;
    option_flag(line, "--csv", &out->csv, "write CSV, not an aligned table");
    option_flag(line, "--json", &out->json, "write JSON");
}

void declare_plot_options(arguments *line, output *out) {
    declare_output_options(line, out);
    option_text(line, "--plot FILE.svg", &out->plot_path, "draw the result too");
}

/* A table's style follows the options alone, which a file's name may belie. */
static void note_misleading_name(const output *out) {
    static const char *const endings[] = {".csv", ".json", ".svg", ".gz", ".zst", ".xz", ".bz2"};
    const char *ending = out->path && !out->csv && !out->json ? strrchr(out->path, '.') : NULL;
    for (size_t i = 0; ending && i < COUNT_OF(endings); i++)
        if (strcasecmp(ending, endings[i]) == 0)
            note("%s gets plain aligned text; the others are --csv, --json and --plot", out->path);
}

void open_output(const arguments *line, output *out) {
    refuse_together(line, "--csv", "--json");
    out->style = STACKDIST_STYLE_TEXT;
    if (out->csv || out->json)
        out->style = out->csv ? STACKDIST_STYLE_CSV : STACKDIST_STYLE_JSON;
    const char *ending = out->plot_path ? strrchr(out->plot_path, '.') : NULL;
    if (ending && !strchr(ending, '/') && strcasecmp(ending, ".svg") != 0)
        fail(EXIT_USAGE, "--plot writes SVG, so its file should end in .svg, not %s", ending);
    if (out->is_table)
        note_misleading_name(out);
    out->file = create_file(out->path);
    out->plot_file = out->plot_path ? create_file(out->plot_path) : NULL;
    if (out->plot_file == out->file)
        fail(EXIT_USAGE, "the plot and the table cannot both go to standard output");
}

stackdist_table *new_table(void) {
    stackdist_table *table = NULL;
    check(stackdist_table_create(&table, &failure));
    return table;
}

void write_tables(const output *out, stackdist_table *const *tables, size_t count) {
    check(stackdist_tables_write(tables, count, out->style, out->file, &failure));
    check_written(out->file);
    for (size_t i = 0; i < count; i++)
        stackdist_table_destroy(tables[i]);
}

stackdist_plot *new_plot(stackdist_plot_options options) {
    stackdist_plot *plot = NULL;
    options.struct_size = sizeof options;
    check(stackdist_plot_create(&options, &plot, &failure));
    return plot;
}

void write_plots(const output *out, stackdist_plot *const *plots, size_t count) {
    if (out->plot_file) {
        check(stackdist_plots_write(plots, count, out->plot_file, &failure));
        fflush(out->plot_file);
        check_written(out->plot_file);
    }
    for (size_t i = 0; i < count; i++)
        stackdist_plot_destroy(plots[i]);
}
