#include <stdlib.h>

#include "cli/commands/commands.h"
#include "cli/common/files.h"
#include "cli/numa/plots.h"
#include "cli/numa/tables.h"

static void run(arguments *line) {
    numa_settings given;
    parse_numa_arguments(line, &given);
    open_output(line, &given.out);
    FILE *placement = given.placement ? create_file(given.placement) : NULL;
    if (placement == given.out.file)
        fail(EXIT_USAGE, "the placement and the table cannot both go to standard output");

    study *all = allocate(1, sizeof *all);
    all->trace = line->operands[0];
    plan_study(&given, all);
    feed_study(&given, all);
    stackdist_table *tables[2];
    size_t count = 0;
    if (!given.top || given.out.style == STACKDIST_STYLE_TEXT)
        tables[count++] = tabulate_study(all);
    if (given.top)
        tables[count++] = tabulate_top_pages(all, given.top);
    if (placement)
        write_placement(placement, all);
    draw_study(&given.out, all);
    write_tables(&given.out, tables, count);
    for (size_t i = 0; i < all->case_count; i++)
        stackdist_numa_destroy(all->cases[i].model);
    free(all);
}

const command numa_command = {
    .name = "numa",
    .operands = "TRACE",
    .summary = "optimal page placement, and real policies against it",
    .details =
        "Finds the least that any placement of pages could cost on a multiprocessor trace, and "
        "what on-line policies cost. mcpr is the mean cost per reference, where all-local is 1, "
        "and ratio is the cost over the optimum's.",
    .examples =
        "  stackdist numa run.trace --machine butterfly --policy all --top 5\n"
        "  stackdist numa run.trace --remote-ref 3 --move-cost 200,1000,5000 --plot sweep.svg\n",
    .run = run,
};
