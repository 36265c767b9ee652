/* The table of engines. */
#ifndef SD_ENGINE_REGISTRY_H
#define SD_ENGINE_REGISTRY_H

#include "engine/engine.h"

/* Starts the engine that the options name, or that `auto` picks. */
stackdist_status sd_start_engine(const stackdist_profiler_options *options, sd_engine **engine,
                                 stackdist_error *error);

#endif
