/* The options of `numa`. */
#ifndef SD_COMMANDS_NUMA_OPTIONS_H
#define SD_COMMANDS_NUMA_OPTIONS_H

#include "run/state.h"
#include "stackdist/numa.h"

enum {
    SD_COST_REMOTE_REF,
    SD_COST_REMOTE_MOVE,
    SD_COST_GLOBAL_REF,
    SD_COST_GLOBAL_MOVE,
    SD_COST_COUNT
};

typedef struct sd_numa_settings {
    const char *machine;
    const char *topology;
    const char *costs[SD_COST_COUNT]; /* in the order of a stackdist_machine */
    sd_numbers page_sizes;
    sd_words move_costs;
    sd_numbers weights;
    sd_words policy_words;
    size_t policy_count;
    const char **policies; /* ending with NULL */
    sd_words perturbations;
    const char *placement;
    uint64_t seed;
    uint64_t top;
    stackdist_numa_options numa;
} sd_numa_settings;

void sd_declare_numa_options(sd_run *run, sd_numa_settings *given);
stackdist_status sd_settle_numa_options(sd_run *run, sd_numa_settings *given,
                                        stackdist_error *error);

bool sd_runs_numa_policy(const sd_numa_settings *given, const char *policy);

#endif
