/* A finished study as tables. */
#ifndef SD_COMMANDS_NUMA_TABLES_H
#define SD_COMMANDS_NUMA_TABLES_H

#include "commands/numa/study.h"

/* A row for each case and policy. */
void sd_tabulate_numa_study(sd_run *run, const sd_numa_study *all);

stackdist_status sd_tabulate_top_pages(sd_run *run, const sd_numa_study *all,
                                       stackdist_error *error);
stackdist_status sd_write_placement(sd_run *run, const sd_numa_study *all, FILE *file,
                                    stackdist_error *error);

#endif
