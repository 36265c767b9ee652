/* The public handle around an engine. */
#include "stackdist/profiler.h"

#include <stdlib.h>

#include "analysis/curve.h"
#include "base/memory.h"
#include "engine/registry.h"

struct stackdist_profiler {
    sd_engine *engine;
    uint64_t max_size;
    stackdist_error failure; /* an engine that has failed is in no state to go on */
};

stackdist_status stackdist_profiler_create(const stackdist_profiler_options *options,
                                           stackdist_profiler **profiler, stackdist_error *error) {
    *profiler = NULL;
    stackdist_profiler_options settings;
    SD_TRY(sd_read_options(&settings, sizeof settings, options, error));
    stackdist_profiler *made = NULL;
    SD_TRY(SD_ALLOCATE(made, 1, error));
    stackdist_status status = sd_start_engine(&settings, &made->engine, error);
    if (status != STACKDIST_OK) {
        free(made);
        return status;
    }
    made->max_size =
        made->engine->max_size < UINT32_MAX ? made->engine->max_size : settings.max_size;
    *profiler = made;
    return STACKDIST_OK;
}

stackdist_status stackdist_profiler_push(stackdist_profiler *profiler, const uint64_t *keys,
                                         size_t count, uint64_t *distances,
                                         stackdist_error *error) {
    sd_engine *engine = profiler->engine;
    if (profiler->failure.status == STACKDIST_OK && count > 0)
        engine->kind->push(engine, keys, count, distances, &profiler->failure);
    return sd_pass_error(&profiler->failure, error);
}

stackdist_status stackdist_profiler_curve(stackdist_profiler *profiler, stackdist_curve **curve,
                                          stackdist_error *error) {
    *curve = NULL;
    sd_engine *engine = profiler->engine;
    if (profiler->failure.status == STACKDIST_OK && engine->kind->flush)
        engine->kind->flush(engine, &profiler->failure);
    SD_TRY(sd_pass_error(&profiler->failure, error));
    return sd_curve_from_histogram(&engine->histogram, profiler->max_size, curve, error);
}

size_t stackdist_profiler_batch_size(const stackdist_profiler *profiler) {
    return profiler->engine->batch_size;
}

const char *stackdist_profiler_engine(const stackdist_profiler *profiler) {
    return profiler->engine->kind->name;
}

const char *stackdist_profiler_hardware(const stackdist_profiler *profiler) {
    return profiler->engine->hardware;
}

uint64_t stackdist_profiler_max_size(const stackdist_profiler *profiler) {
    return profiler->max_size;
}

const stackdist_device_stats *stackdist_profiler_device_stats(stackdist_profiler *profiler) {
    sd_engine *engine = profiler->engine;
    return engine->kind->device_stats ? engine->kind->device_stats(engine) : NULL;
}

void stackdist_profiler_destroy(stackdist_profiler *profiler) {
    if (!profiler)
        return;
    sd_engine_destroy(profiler->engine);
    free(profiler);
}
