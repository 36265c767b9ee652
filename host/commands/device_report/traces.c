#include "commands/device_report/traces.h"

#include "base/hash.h"
#include "stackdist/generator.h"

enum { FEW = 300, REFERENCES_PER_KEY = 32, LOCAL_REACH = 64, LOCAL_RUN = 16 };

const char *sd_sample_trace_name(sd_sample_trace trace) {
    static const char *const names[SD_SAMPLE_TRACE_COUNT] = {"few keys", "uniform", "zipf",
                                                             "local"};
    return names[trace];
}

/* As in a program's trace, most references repeat one of the last few. */
static void make_local(uint64_t *keys, size_t count) {
    uint64_t state = 0;
    for (size_t i = LOCAL_REACH; i < count; i++) {
        uint64_t draw = sd_random(&state);
        if (draw % LOCAL_RUN != 0)
            keys[i] = keys[i - 1 - sd_hash_to_range(draw, LOCAL_REACH)];
    }
}

stackdist_status sd_make_sample_trace(sd_sample_trace trace, uint64_t *keys, size_t count,
                                      stackdist_error *error) {
    stackdist_generator_options options = STACKDIST_GENERATOR_OPTIONS_INIT;
    options.pattern = trace == SD_ZIPF_KEYS ? "zipf" : "uniform";
    options.range = trace == SD_FEW_KEYS ? FEW : FEW + count / REFERENCES_PER_KEY;
    options.seed = trace;
    options.scatter = true;
    stackdist_generator *generator = NULL;
    SD_TRY(stackdist_generator_create(&options, &generator, error));
    stackdist_generator_fill(generator, keys, count);
    stackdist_generator_destroy(generator);
    if (trace == SD_LOCAL_KEYS)
        make_local(keys, count);
    return STACKDIST_OK;
}
