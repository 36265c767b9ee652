#include "engine/registry.h"

#include <string.h>

#include "base/memory.h"
#include "base/util.h"

static const sd_engine_kind *const kinds[] = {
    &sd_reference_engine, &sd_cpu_engine,     &sd_level_engine,
    &sd_geometric_engine, &sd_bounded_engine, &sd_radix_engine,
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
           kinds[index]->device_stats;
}

/* Only a long trace is worth loading the OpenCL drivers for. */
static const sd_engine_kind *pick(const stackdist_profiler_options *options) {
    stackdist_devices *devices = NULL;
    if (options->expected_references < STACKDIST_LONG_TRACE || options->isa || options->by_bytes ||
        stackdist_devices_list(&devices, NULL) != STACKDIST_OK)
        return &sd_cpu_engine;
    size_t index = 0;
    stackdist_error trouble;
    bool on_gpu = false;
    if (stackdist_devices_select(devices, options->device, &index, &trouble) == STACKDIST_OK)
        on_gpu = strcmp(stackdist_devices_at(devices, index)->type, "gpu") == 0;
    else
        sd_note(&options->notes, "%s", trouble.message);
    stackdist_devices_destroy(devices);
    return on_gpu ? &sd_radix_engine : &sd_cpu_engine;
}

const char *stackdist_engine_for_auto(const stackdist_profiler_options *options) {
    stackdist_profiler_options settings;
    sd_read_options(&settings, sizeof settings, options, NULL);
    return pick(&settings)->name;
}

static stackdist_status start_auto(const stackdist_profiler_options *options, sd_engine **engine,
                                   stackdist_error *error) {
    const sd_engine_kind *kind = pick(options);
    stackdist_error trouble = {0};
    if (sd_engine_create(kind, options, engine, &trouble) != STACKDIST_OK) {
        if (kind == &sd_cpu_engine || trouble.status == STACKDIST_ERROR_USAGE)
            return sd_pass_error(&trouble, error);
        sd_note(&options->notes, "falling back from %s: %s", kind->name, trouble.message);
        SD_TRY(sd_engine_create(&sd_cpu_engine, options, engine, error));
    }
    if (options->device && kind == &sd_cpu_engine)
        sd_note(&options->notes,
                "--device is not used: auto takes a device only if it is a GPU, and only for the "
                "curve of a long file; --engine radix always takes it");
    sd_note(&options->notes, "auto picked %s on %s", (*engine)->kind->name, (*engine)->hardware);
    return STACKDIST_OK;
}

static const char *policy_name(size_t index) {
    static const char *const names[] = {"lru", "opt"};
    return index < SD_COUNT_OF(names) ? names[index] : NULL;
}

static stackdist_status start_opt(const stackdist_profiler_options *options,
                                  const sd_engine_kind *kind, sd_engine **engine,
                                  stackdist_error *error) {
    const char *obstacle = options->max_size ? "--max-size" : NULL;
    if (options->device || options->device_memory || options->device_shape)
        obstacle = "the options for a device";
    if (options->by_bytes)
        obstacle = "a curve by object bytes";
    if (sd_wants_sampling(options))
        obstacle = "sampling";
    if (obstacle)
        return SD_FAIL(error, STACKDIST_ERROR_USAGE, "--policy opt cannot be combined with %s",
                       obstacle);
    if (kind != &sd_cpu_engine)
        return SD_FAIL(error, STACKDIST_ERROR_USAGE,
                       "--policy opt runs on the cpu engine, not on %s", kind->name);
    return sd_engine_create(&sd_opt_engine, options, engine, error);
}

stackdist_status sd_start_engine(const stackdist_profiler_options *options, sd_engine **engine,
                                 stackdist_error *error) {
    size_t choice = 0;
    if (options->engine)
        SD_TRY(sd_find_name("engine", options->engine, choice_name, &choice, error));
    size_t policy = 0;
    if (options->policy)
        SD_TRY(sd_find_name("policy", options->policy, policy_name, &policy, error));
    if (policy > 0)
        return start_opt(options, choice == 0 ? &sd_cpu_engine : kinds[choice - 1], engine, error);
    if (choice == 0)
        return start_auto(options, engine, error);
    return sd_engine_create(kinds[choice - 1], options, engine, error);
}
