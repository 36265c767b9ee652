/* A finished study as tables. */
#ifndef CLI_NUMA_TABLES_H
#define CLI_NUMA_TABLES_H

#include "cli/numa/study.h"

/* A row for each case and policy. */
stackdist_table *tabulate_study(const study *all);

stackdist_table *tabulate_top_pages(const study *all, size_t count);
void write_placement(FILE *file, const study *all);

#endif
