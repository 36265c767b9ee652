/* The options that choose an engine, which are parsed into run->engine; and holding all that a run
 * asks for against what its parts support. */
#ifndef SD_RUN_ENGINE_H
#define SD_RUN_ENGINE_H

#include "run/state.h"

/* The heading, and --engine for one name. `help` is NULL for the engines of a profiler. */
void sd_declare_engine_option(sd_run *run, const char *help);
void sd_declare_max_size_option(sd_run *run);
void sd_declare_warmup_option(sd_run *run);
void sd_declare_isa_option(sd_run *run);
/* --isa, and the options for a device. */
void sd_declare_hardware_options(sd_run *run);
/* All of those. */
void sd_declare_profiler_options(sd_run *run);

bool sd_is_engine(const stackdist_profiler_options *options, const char *name);

/* Sets run->policies, and refuses what the command, the ranks, a policy or the engine does not
 * support. Whether sizes in bytes make a curve by object bytes shows only when a trace is open. */
stackdist_status sd_check_features(sd_run *run, stackdist_error *error);

/* Refuses what the run's policies or its engine do not support, and bad combinations. */
stackdist_status sd_check_parts(const sd_run *run, sd_features wanted, stackdist_error *error);

/* The same for the policies and the engine, once `options` say that. */
stackdist_status sd_check_simulation(const sd_run *run, const stackdist_profiler_options *options,
                                     stackdist_error *error);

/* For commands that run every engine. If there is no device, says that those are left out; but a
 * device that was asked for must be there. */
bool sd_opencl_is_usable(sd_run *run);

/* The names of the engines that can run here, and that support what the run asks for. */
stackdist_status sd_usable_engines(sd_run *run, sd_words *engines, stackdist_error *error);

#endif
