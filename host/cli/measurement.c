#include "cli/measurement.h"

#include <string.h>

static stackdist_profiler *start_checker(const stackdist_profiler *checked) {
    stackdist_profiler_options options = STACKDIST_PROFILER_OPTIONS_INIT;
    options.engine = strcmp(stackdist_profiler_engine(checked), "cpu") == 0 ? "reference" : "cpu";
    options.max_size = stackdist_profiler_max_size(checked);
    options.threads = 1;
    return start_profiler(&options);
}

static void compare_with(stackdist_profiler *checker, const measurement *measured) {
    stackdist_curve *expected = NULL;
    check(stackdist_profiler_curve(checker, &expected, &failure));
    if (stackdist_curve_compare(measured->curve, expected, &failure) != STACKDIST_OK)
        fail(EXIT_DISAGREE, "%s: %s on %s disagrees with the %s engine: %s", measured->path,
             measured->engine, measured->hardware, stackdist_profiler_engine(checker),
             failure.message);
    note("%s: the %s engine confirms the curve at every size", measured->path,
         stackdist_profiler_engine(checker));
    stackdist_curve_destroy(expected);
}

static stackdist_status attempt(measurement *measured, const stackdist_trace_options *reading,
                                stackdist_profiler_options options, bool cross_check) {
    /* `auto` goes by the trace's length, which the first batch shows. */
    stackdist_profiler *profiler = is_engine(&options, "auto") ? NULL : start_profiler(&options);
    input in = open_input(measured->path, reading);
    next_batch(&in);
    /* A GPU may fail, and only a file can then be read again. */
    if (can_be_read_again(measured->path) && in.batch->progress > 0)
        options.expected_references = (uint64_t)((double)in.references / in.batch->progress);
    if (!profiler)
        profiler = start_profiler(&options);
    stackdist_profiler *checker = cross_check ? start_checker(profiler) : NULL;
    snprintf(measured->format, sizeof measured->format, "%s", stackdist_trace_format(in.trace));
    snprintf(measured->engine, sizeof measured->engine, "%s", stackdist_profiler_engine(profiler));
    snprintf(measured->hardware, sizeof measured->hardware, "%s",
             stackdist_profiler_hardware(profiler));

    stackdist_status status = STACKDIST_OK;
    do {
        if (checker)
            check(
                stackdist_profiler_push(checker, in.batch->keys, in.batch->count, NULL, &failure));
        status = stackdist_profiler_push(profiler, in.batch->keys, in.batch->count, NULL, &failure);
    } while (status == STACKDIST_OK && next_batch(&in));
    if (status == STACKDIST_OK)
        status = stackdist_profiler_curve(profiler, &measured->curve, &failure);
    stackdist_profiler_destroy(profiler);
    close_input(&in);
    if (status == STACKDIST_OK && checker)
        compare_with(checker, measured);
    stackdist_profiler_destroy(checker);
    return status;
}

measurement measure_curve(const char *path, const stackdist_trace_options *reading,
                          const stackdist_profiler_options *options, bool cross_check) {
    measurement measured = {.path = path};
    double start = seconds_now();
    stackdist_status status = attempt(&measured, reading, *options, cross_check);
    if (status != STACKDIST_OK && is_engine(options, "auto") &&
        stackdist_engine_uses_opencl(measured.engine)) {
        note("falling back from %s to cpu: %s", measured.engine, failure.message);
        stackdist_profiler_options on_cpu = *options;
        on_cpu.engine = "cpu";
        status = attempt(&measured, reading, on_cpu, cross_check);
    }
    check(status);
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
