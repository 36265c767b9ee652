/* The table of engines. */
#ifndef SD_ENGINE_REGISTRY_H
#define SD_ENGINE_REGISTRY_H

#include "engine/engine.h"

/* `*kind` is NULL for "auto", which a NULL name means too. */
stackdist_status sd_find_engine(const char *name, const sd_engine_kind **kind,
                                stackdist_error *error);

/* Refuses features that the engine does not support, and says which engines do. */
stackdist_status sd_check_engine(const sd_engine_kind *kind, sd_features wanted,
                                 stackdist_error *error);

/* Starts the engine that the options name, or that `auto` picks. It ignores options for hardware
 * that is not its own. */
stackdist_status sd_start_engine(const stackdist_profiler_options *options, sd_engine **engine,
                                 stackdist_error *error);

#endif
