/* Timing the NUMA engines on synthetic references in memory. */
#ifndef CLI_BENCH_NUMA_SWEEP_H
#define CLI_BENCH_NUMA_SWEEP_H

#include "cli/bench/sweep.h"
#include "cli/common/output.h"

typedef struct numa_bench {
    bool wanted;
    const char *pages;
    const char *processors;
    const char *machine;
    double hot_share;
    double write_share;
} numa_bench;

void declare_numa_bench_options(arguments *line, numa_bench *numa);

/* Fills setup->table, and writes the plots. */
void run_numa_bench(bench *setup, const numa_bench *numa, uint64_t references, const output *out);

#endif
