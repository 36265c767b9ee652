/* The machine of one case, from the options' costs. */
#ifndef SD_COMMANDS_NUMA_MACHINE_H
#define SD_COMMANDS_NUMA_MACHINE_H

#include "commands/numa/options.h"

/* Sets the machine and local_ref of `options`, for its page size. Costs given one by one replace a
 * preset's. `move_cost` is NULL outside a sweep. */
stackdist_status sd_choose_machine(const sd_numa_settings *given, const char *move_cost,
                                   stackdist_numa_options *options, stackdist_error *error);

#endif
