/* The options of `numa`. */
#ifndef SD_COMMANDS_NUMA_OPTIONS_H
#define SD_COMMANDS_NUMA_OPTIONS_H

#include "run/state.h"
#include "stackdist/numa.h"

enum { SD_COST_COUNT = 4 };

typedef struct sd_numa_settings {
    const char *machine;
    const char *costs[SD_COST_COUNT]; /* in the order of a stackdist_machine */
    sd_numbers page_sizes;
    sd_numbers move_costs;
    sd_numbers policy_choices;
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

/* Costs given one by one replace a preset's. `move_cost` is 0 outside a sweep. */
stackdist_status sd_machine_for(const sd_numa_settings *given, uint64_t page_size,
                                uint64_t move_cost, stackdist_machine *machine,
                                stackdist_error *error);

#endif
