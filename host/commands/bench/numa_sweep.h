/* Timing the NUMA engines on synthetic references in memory. */
#ifndef SD_COMMANDS_BENCH_NUMA_SWEEP_H
#define SD_COMMANDS_BENCH_NUMA_SWEEP_H

#include "commands/bench/sweep.h"

typedef struct sd_numa_bench {
    bool wanted;
    sd_numbers pages;
    sd_numbers processors;
    const char *machine;
    double hot_share;
    double write_share;
} sd_numa_bench;

void sd_declare_numa_bench_options(sd_options *all, sd_numa_bench *numa);

/* Fills setup->table, and adds the plots to the run. */
stackdist_status sd_run_numa_bench(sd_bench *setup, const sd_numa_bench *numa, uint64_t references,
                                   stackdist_error *error);

#endif
