#include "cli/common/engine.h"

#include <strings.h>

void declare_engine_heading(arguments *line, stackdist_profiler_options *options) {
    *options = (stackdist_profiler_options)STACKDIST_PROFILER_OPTIONS_INIT;
    options->notes = library_notes;
    options->flags_in_messages = true;
    option_heading(line, "Engine");
}

void declare_warmup_option(arguments *line, stackdist_profiler_options *options) {
    option_number(line, "--warmup N", &options->warmup,
                  "the first N references fill the cache, and are not counted");
}

void declare_engine_options(arguments *line, stackdist_profiler_options *options, bool list) {
    static char engines[256];
    declare_engine_heading(line, options);
    option_text(line, list ? "--engine LIST" : "--engine NAME", &options->engine,
                with_names(engines, sizeof engines, list ? "some of " : "auto (default), ",
                           stackdist_engine_name));
    option_positive(line, "--max-size C", &options->max_size,
                    "resolve distances up to C only, in memory that follows C");
    declare_warmup_option(line, options);
    declare_hardware_options(line, options);
}

void declare_isa_option(arguments *line, stackdist_profiler_options *options) {
    option_text(line, "--isa NAME", &options->isa,
                "force scalar, avx2, avx512 or neon in the cpu engine and the reader");
}

void declare_hardware_options(arguments *line, stackdist_profiler_options *options) {
    declare_isa_option(line, options);
    option_text(line, "--device WHICH", &options->device,
                "an OpenCL device: its index, its type, or part of its name");
    option_bytes(line, "--device-memory BYTES", &options->device_memory,
                 "use at most this much of the device's memory");
    option_text(line, "--device-shape TYPE", &options->device_shape,
                "use the tile shapes for a gpu or a cpu, whatever the device");
}

bool is_engine(const stackdist_profiler_options *options, const char *name) {
    return strcasecmp(options->engine ? options->engine : "auto", name) == 0;
}

void share_hardware(stackdist_profiler_options *options, stackdist_trace_options *reading) {
    static stackdist_pool *pool;
    stackdist_pool_destroy(pool);
    check(stackdist_pool_create(reading->threads, &pool, &failure));
    options->pool = reading->pool = pool;
    options->threads = reading->threads;
    reading->isa = options->isa;
}

void settle_engine_options(const arguments *line, stackdist_profiler_options *options,
                           stackdist_trace_options *reading) {
    static const char *const device_options[] = {"--device", "--device-memory", "--device-shape"};
    const char *engine = options->engine;
    bool on_device = stackdist_engine_uses_opencl(engine) || is_engine(options, "opencl");
    if (options->isa && (on_device || is_engine(options, "reference")))
        fail(EXIT_USAGE, "--isa applies to the cpu engine, not to %s", engine);
    for (size_t i = 0; i < COUNT_OF(device_options); i++)
        if (option_given(line, device_options[i]) &&
            (is_engine(options, "reference") || is_engine(options, "cpu")))
            fail(EXIT_USAGE, "%s applies to the OpenCL engines, not to %s", device_options[i],
                 engine);
    share_hardware(options, reading);
}

bool opencl_is_usable(const stackdist_profiler_options *options) {
    stackdist_devices *devices = NULL;
    bool usable = stackdist_devices_list(&devices, &failure) == STACKDIST_OK || options->device;
    stackdist_devices_destroy(devices);
    if (!usable)
        note("leaving out the OpenCL engines: %s", failure.message);
    return usable;
}

void check_warmup(const input *in, const stackdist_profiler_options *options) {
    if (in->references <= options->warmup)
        fail(EXIT_FAILED, "%s: the trace has no references after the --warmup: only %s in all",
             in->facts->name, grouped(in->references).text);
}

stackdist_profiler *start_profiler(const stackdist_profiler_options *options) {
    stackdist_profiler *profiler = NULL;
    check(stackdist_profiler_create(options, &profiler, &failure));
    return profiler;
}
