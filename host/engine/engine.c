#include "engine/engine.h"

#include <stdlib.h>

#include "base/memory.h"

stackdist_status sd_engine_create(const sd_engine_kind *kind,
                                  const stackdist_profiler_options *options, sd_engine **engine,
                                  stackdist_error *error) {
    kind = options->by_bytes ? kind->by_bytes : kind;
    *engine = sd_allocate(1, kind->state_size, error);
    if (!*engine)
        return STACKDIST_ERROR_MEMORY;
    bool bounded = options->max_size != 0 && options->max_size < UINT32_MAX;
    **engine = (sd_engine){.kind = kind,
                           .hardware = "",
                           .max_size = bounded ? (uint32_t)options->max_size : UINT32_MAX,
                           .batch_size = SD_DEFAULT_BATCH_SIZE};
    stackdist_status status = kind->start(*engine, options, error);
    if (status != STACKDIST_OK) {
        sd_engine_destroy(*engine);
        *engine = NULL;
    }
    return status;
}

void sd_engine_destroy(sd_engine *engine) {
    if (!engine)
        return;
    engine->kind->stop(engine);
    sd_histogram_release(&engine->histogram);
    free(engine);
}

stackdist_status sd_engine_discard_counts(sd_engine *engine, uint64_t *misses,
                                          stackdist_error *error) {
    if (engine->kind->flush)
        SD_TRY(engine->kind->flush(engine, error));
    *misses += sd_histogram_infinite(&engine->histogram);
    sd_histogram_release(&engine->histogram);
    return STACKDIST_OK;
}
