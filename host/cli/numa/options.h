/* The options of `numa`. */
#ifndef CLI_NUMA_OPTIONS_H
#define CLI_NUMA_OPTIONS_H

#include "cli/common/output.h"

enum { REMOTE_REF, REMOTE_MOVE, GLOBAL_REF, GLOBAL_MOVE, COST_COUNT };

typedef struct numa_settings {
    const char *machine;
    const char *costs[COST_COUNT];
    const char *page_sizes;
    const char *move_costs;
    const char *policy_list;
    const char *policies[MAX_LIST_ITEMS + 1]; /* ending with NULL */
    size_t policy_count;
    const char *perturbations;
    const char *placement;
    uint64_t seed;
    uint64_t top;
    stackdist_numa_options numa;
    stackdist_profiler_options engine;
    stackdist_trace_options reading;
    output out;
} numa_settings;

void parse_numa_arguments(arguments *line, numa_settings *given);

/* Costs given one by one replace a preset's. `move_cost` is 0 outside a sweep. */
stackdist_machine machine_for(const numa_settings *given, uint64_t page_size, uint64_t move_cost);

#endif
