#include "cli/bench/sweep.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <strings.h>

#include "cli/bench/timing.h"
#include "cli/common/engine.h"
#include "cli/common/output.h"

/* Past this, the reference engine would take longer than the whole benchmark. */
enum { LONGEST_REFERENCE_CHECK = 1 << 22 };

static const struct {
    const char *column;
    const char *label;
} axes[AXIS_COUNT] = {
    [REFERENCES] = {"references", "trace length"},
    [RANGE] = {"range", "reference range"},
    [MAX_SIZE] = {"max_size", "largest cache size"},
    [THREADS] = {"threads", "threads"},
};

static void make_keys(bench *setup, point at) {
    if (setup->trace)
        return;
    stackdist_generator *generator = NULL;
    setup->generator.range = at.on[RANGE];
    check(stackdist_generator_create(&setup->generator, &generator, &failure));
    free(setup->keys);
    setup->keys = allocate(at.on[REFERENCES], sizeof *setup->keys);
    stackdist_generator_fill(generator, setup->keys, at.on[REFERENCES]);
    stackdist_generator_destroy(generator);
}

static const char *checker_for(point at) {
    return at.on[REFERENCES] <= LONGEST_REFERENCE_CHECK ? "reference" : "cpu";
}

static stackdist_curve *expected_curve(const bench *setup, point at) {
    stackdist_profiler_options options = STACKDIST_PROFILER_OPTIONS_INIT;
    options.engine = checker_for(at);
    options.isa = "scalar";
    options.threads = 1;
    options.max_size = at.on[MAX_SIZE];
    stackdist_profiler *profiler = start_profiler(&options);
    stackdist_curve *curve = NULL;
    check(stackdist_profiler_push(profiler, setup->keys, at.on[REFERENCES], NULL, &failure));
    check(stackdist_profiler_curve(profiler, &curve, &failure));
    stackdist_profiler_destroy(profiler);
    return curve;
}

static void start_row(bench *setup, axis swept, const char *engine, point at) {
    stackdist_table_put(setup->table, "sweep", stackdist_text(axes[swept].column));
    stackdist_table_put(setup->table, "engine", stackdist_text(engine));
    for (axis each = 0; each < AXIS_COUNT; each++)
        stackdist_table_put(setup->table, axes[each].column, count_or_none(at.on[each]));
}

static void end_row(bench *setup, point at, const timing *result) {
    stackdist_table_put(setup->table, "checked_by", stackdist_text(checker_for(at)));
    stackdist_table_put(setup->table, "type", stackdist_text(result->hardware_type));
    stackdist_table_put(setup->table, "hardware", stackdist_text(result->hardware));
    stackdist_table_end_row(setup->table);
    setup->row_count++;
}

static void put_totals(bench *setup, axis swept, const char *engine, point at,
                       const timing *result) {
    stackdist_table *table = setup->table;
    const stackdist_device_stats *device = &result->device;
    double each = 1 / (double)at.on[REFERENCES];
    double if_device = result->on_device ? 1 : NAN;
    start_row(setup, swept, engine, at);
    stackdist_table_put(table, "ns", stackdist_real(1e9 * each * result->median_seconds, 1));
    stackdist_table_put(table, "ns_min", stackdist_real(1e9 * each * result->least_seconds, 1));
    stackdist_table_put(table, "ns_max", stackdist_real(1e9 * each * result->most_seconds, 1));
    stackdist_table_put(table, "kernel_ns",
                        stackdist_real(if_device * 1e9 * each * device->kernel_seconds, 1));
    stackdist_table_put(table, "transfer_ns",
                        stackdist_real(if_device * 1e9 * each * device->transfer_seconds, 1));
    stackdist_table_put(table, "compile_ms",
                        stackdist_real(if_device * 1e3 * device->compile_seconds, 0));
    stackdist_table_put(table, "launches",
                        stackdist_count(result->on_device ? device->launches : UINT64_MAX));
    stackdist_table_put(table, "bytes",
                        stackdist_real(if_device * each * (double)device->traffic_bytes, 0));
    end_row(setup, at, result);
}

static void put_kernels(bench *setup, axis swept, const char *engine, point at,
                        const timing *result) {
    double each = 1 / (double)at.on[REFERENCES];
    for (size_t i = 0; i < result->device.kernel_count; i++) {
        const stackdist_kernel_stats *kernel = &result->kernels[i];
        if (kernel->launches == 0)
            continue;
        start_row(setup, swept, engine, at);
        stackdist_table_put(setup->table, "kernel", stackdist_text(kernel->name));
        stackdist_table_put(setup->table, "ns", stackdist_real(1e9 * each * kernel->seconds, 2));
        stackdist_table_put(setup->table, "launches", stackdist_count(kernel->launches));
        stackdist_table_put(setup->table, "bytes", stackdist_real(each * (double)kernel->bytes, 1));
        end_row(setup, at, result);
    }
}

static bool belongs_in(const bench *setup, const char *engine, axis swept, point at) {
    if (setup->engines_named)
        return true;
    if (swept == THREADS)
        return strcasecmp(engine, "cpu") == 0;
    /* The cost of these two is not comparable with the others' but along their own axis. */
    if (strcasecmp(engine, "level") == 0)
        return at.on[MAX_SIZE] > 0;
    return strcasecmp(engine, "bounded") != 0 || swept == RANGE;
}

/* Returns whether the engine should go on to the next value. */
static bool time_point(bench *setup, axis swept, const char *engine, point at,
                       const stackdist_curve *expected, stackdist_plot *plot) {
    stackdist_profiler_options options = setup->engine;
    options.engine = engine;
    options.max_size = at.on[MAX_SIZE];
    options.threads = at.on[THREADS];
    options.time_kernels = true;
    if (strcasecmp(engine, "level") == 0 && options.max_size == 0)
        at.on[MAX_SIZE] = options.max_size = STACKDIST_LEVEL_DEFAULT_SIZE;
    char where[128];
    snprintf(where, sizeof where, "%s at %s %" PRIu64, engine, axes[swept].label, at.on[swept]);
    show_activity(where);

    timing result;
    if (!time_engine(&options, setup->keys, at.on[REFERENCES], expected, setup->repeats, &result)) {
        note("stopping %s: %s", where, failure.message);
        return false;
    }
    if (setup->by_kernel)
        put_kernels(setup, swept, engine, at, &result);
    else
        put_totals(setup, swept, engine, at, &result);
    char series[64];
    snprintf(series, sizeof series, result.on_device ? "%s (OpenCL, %s)" : "%s", engine,
             result.hardware_type);
    stackdist_plot_point(plot, series, (double)at.on[swept],
                         1e9 * result.median_seconds / (double)at.on[REFERENCES]);
    if (result.median_seconds <= setup->time_limit)
        return true;
    note("stopping after %s: a run is past --time-limit", where);
    return false;
}

stackdist_plot *run_sweep(bench *setup, point held, axis swept, const number_list *values) {
    char title[512];
    snprintf(title, sizeof title, "%s, by %s",
             setup->trace ? setup->trace : setup->generator.pattern, axes[swept].label);
    stackdist_plot *plot = new_plot((stackdist_plot_options){.title = title,
                                                             .x_label = axes[swept].label,
                                                             .y_label = "nanoseconds a reference",
                                                             .log_x = true,
                                                             .log_y = true,
                                                             .always_legend = true});
    bool stopped[MAX_LIST_ITEMS] = {false};
    for (size_t v = 0; v < values->count; v++) {
        point at = held;
        at.on[swept] = values->items[v];
        stackdist_curve *expected = NULL;
        for (size_t e = 0; e < setup->engines.count; e++) {
            const char *engine = setup->engines.items[e];
            if (stopped[e] || !belongs_in(setup, engine, swept, at))
                continue;
            if (!expected) {
                make_keys(setup, at);
                expected = expected_curve(setup, at);
            }
            stopped[e] = !time_point(setup, swept, engine, at, expected, plot);
        }
        stackdist_curve_destroy(expected);
    }
    clear_progress();
    return plot;
}
