#include "engine/registry.h"

#include <strings.h>

#include "base/util.h"

static const sd_engine_kind *const kinds[] = {
    &sd_reference_engine,
    &sd_cpu_engine,
    &sd_geometric_engine,
};

const char *stackdist_engine_name(size_t index) {
    return index < SD_COUNT_OF(kinds) ? kinds[index]->name : NULL;
}

static const char *choice_name(size_t index) {
    return index == 0 ? "auto" : stackdist_engine_name(index - 1);
}

bool stackdist_engine_uses_opencl(const char *engine) {
    size_t index = 0;
    return engine &&
           sd_find_name("engine", engine, stackdist_engine_name, &index, NULL) == STACKDIST_OK &&
           kinds[index]->uses_opencl;
}

stackdist_status sd_start_engine(const stackdist_profiler_options *options, sd_engine **engine,
                                 stackdist_error *error) {
    size_t choice = 0;
    if (options->engine)
        SD_TRY(sd_find_name("engine", options->engine, choice_name, &choice, error));
    return sd_engine_create(choice == 0 ? &sd_cpu_engine : kinds[choice - 1], options, engine,
                            error);
}
