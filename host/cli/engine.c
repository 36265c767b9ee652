#include "cli/engine.h"

#include <strings.h>

#include "cli/help.h"

void declare_engine_options(arguments *line, stackdist_profiler_options *options, bool list) {
    static char engines[256];
    *options = (stackdist_profiler_options)STACKDIST_PROFILER_OPTIONS_INIT;
    options->notes = library_notes;
    option_heading(line, "Engine");
    option_text(line, list ? "--engine LIST" : "--engine NAME", &options->engine,
                with_names(engines, sizeof engines, list ? "some of " : "auto (default), ",
                           stackdist_engine_name));
    option_positive(line, "--max-size C", &options->max_size,
                    "resolve distances up to C only, in memory that follows C");
    option_text(line, "--isa NAME", &options->isa,
                "force scalar, avx2, avx512 or neon in the cpu engine");
    option_text(line, "--device WHICH", &options->device,
                "an OpenCL device: its index, its type, or part of its name");
    option_bytes(line, "--device-memory BYTES", &options->device_memory,
                 "use at most this much of the device's memory");
    option_text(line, "--device-shape TYPE", &options->device_shape,
                "use the tile shapes for a gpu or a cpu, whatever the device");
}

void check_engine_options(const arguments *line, const stackdist_profiler_options *options) {
    static const char *const device_options[] = {"--device", "--device-memory", "--device-shape"};
    const char *engine = options->engine;
    bool on_device = stackdist_engine_uses_opencl(engine);
    bool reference = engine && strcasecmp(engine, "reference") == 0;
    if (options->isa && (on_device || reference))
        fail(EXIT_USAGE, "--isa applies to the cpu engine, not to %s", engine);
    for (size_t i = 0; i < COUNT_OF(device_options); i++)
        if (option_given(line, device_options[i]) &&
            (reference || (engine && strcasecmp(engine, "cpu") == 0)))
            fail(EXIT_USAGE, "%s applies to the OpenCL engines, not to %s", device_options[i],
                 engine);
}

stackdist_profiler *start_profiler(const stackdist_profiler_options *options) {
    stackdist_profiler *profiler = NULL;
    check(stackdist_profiler_create(options, &profiler, &failure));
    return profiler;
}

measurement measure_curve(const char *path, const stackdist_trace_options *reading,
                          const stackdist_profiler_options *options) {
    measurement measured = {.path = path};
    double start = seconds_now();
    stackdist_profiler *profiler = start_profiler(options);
    input in = open_input(path, reading);
    while (next_batch(&in))
        check(stackdist_profiler_push(profiler, in.batch->keys, in.batch->count, NULL, &failure));
    check(stackdist_profiler_curve(profiler, &measured.curve, &failure));
    snprintf(measured.format, sizeof measured.format, "%s", stackdist_trace_format(in.trace));
    snprintf(measured.engine, sizeof measured.engine, "%s", stackdist_profiler_engine(profiler));
    snprintf(measured.hardware, sizeof measured.hardware, "%s",
             stackdist_profiler_hardware(profiler));
    stackdist_profiler_destroy(profiler);
    close_input(&in);
    measured.seconds = seconds_now() - start;
    return measured;
}

void add_measurement_facts(stackdist_table *table, const measurement *measured) {
    const stackdist_curve *curve = measured->curve;
    stackdist_table_fact(table, "trace", stackdist_text(measured->path));
    stackdist_table_fact(table, "format", stackdist_text(measured->format));
    stackdist_table_fact(table, "engine", stackdist_text(measured->engine));
    stackdist_table_fact(table, "hardware", stackdist_text(measured->hardware));
    stackdist_table_fact(table, "references", stackdist_count(stackdist_curve_references(curve)));
    stackdist_table_fact(table, "distinct_keys",
                         stackdist_count(stackdist_curve_distinct_keys(curve)));
}
