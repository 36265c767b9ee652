#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "cli/bench/numa_sweep.h"
#include "cli/bench/timing.h"
#include "cli/commands/commands.h"
#include "cli/common/engine.h"
#include "cli/common/output.h"

enum { SWEEP_FACTOR = 4 };

static const struct {
    const char *name;
    uint64_t held;
    uint64_t first;
    uint64_t last;
} defaults[AXIS_COUNT] = {
    [REFERENCES] = {"--references", 1 << 20, 1 << 16, 1 << 26},
    [RANGE] = {"--range", 1 << 16, 4, 1 << 20},
    [MAX_SIZE] = {"--max-size", 0, 4, 1 << 14},
    [THREADS] = {"--threads", 0, 1, 0},
};

static number_list geometric_series(uint64_t first, uint64_t last, uint64_t factor) {
    number_list list = {0};
    for (uint64_t value = first; value < last; value *= factor)
        list.items[list.count++] = value;
    list.items[list.count++] = last;
    return list;
}

static void choose_engines(bench *setup) {
    setup->engines_named = setup->engine.engine != NULL;
    if (setup->engines_named) {
        split_list("--engine", setup->engine.engine, &setup->engines);
        return;
    }
    bool with_opencl = opencl_is_usable(&setup->engine);
    const char *name = NULL;
    for (size_t i = 0; (name = stackdist_engine_name(i)) != NULL; i++)
        if (with_opencl || !stackdist_engine_uses_opencl(name))
            setup->engines.items[setup->engines.count++] = name;
}

static size_t load_trace(bench *setup, const stackdist_trace_options *reading) {
    input in = open_input(setup->trace, reading);
    size_t capacity = 0;
    while (next_batch(&in)) {
        if (in.references > capacity) {
            capacity = 2 * in.references;
            setup->keys = reallocate(setup->keys, capacity, sizeof *setup->keys);
        }
        memcpy(setup->keys + in.references - in.batch->count, in.batch->keys,
               in.batch->count * sizeof *setup->keys);
    }
    size_t count = in.references;
    close_input(&in);
    return count;
}

/* Fills in the values of each axis to be swept, and returns the point that holds the others. */
static point plan(const char *const lists[AXIS_COUNT], size_t trace_length,
                  number_list values[AXIS_COUNT]) {
    point held = {0};
    bool any_given = false;
    bool any_swept = false;
    for (axis each = 0; each < AXIS_COUNT; each++) {
        held.on[each] = each == THREADS ? stackdist_usable_cores() : defaults[each].held;
        if (trace_length > 0 && (each == REFERENCES || each == RANGE))
            held.on[each] = each == REFERENCES ? trace_length : 0;
        if (!lists[each])
            continue;
        values[each] = split_numbers(defaults[each].name, lists[each], parse_positive);
        for (size_t i = 0; each == REFERENCES && trace_length > 0 && i < values[each].count; i++)
            if (values[each].items[i] > trace_length)
                fail(EXIT_USAGE, "--references: the trace has only %zu", trace_length);
        if (values[each].count == 1) {
            held.on[each] = values[each].items[0];
            values[each].count = 0;
        }
        any_given = true;
        any_swept |= values[each].count > 0;
    }
    if (!any_swept && (any_given || trace_length > 0)) {
        values[REFERENCES] = (number_list){{held.on[REFERENCES]}, 1};
    } else if (!any_swept) {
        for (axis each = 0; each < THREADS; each++)
            values[each] =
                geometric_series(defaults[each].first, defaults[each].last, SWEEP_FACTOR);
        values[THREADS] = geometric_series(1, held.on[THREADS], 2);
    }
    return held;
}

static void declare_options(arguments *line, bench *setup, const char *lists[AXIS_COUNT]) {
    option_heading(line, "Axes (one value holds an axis there, and several sweep it)");
    option_text(line, "--references LIST", &lists[REFERENCES], "trace length (held at 1048576)");
    option_text(line, "--range LIST", &lists[RANGE], "reference range (held at 65536)");
    option_text(line, "--max-size LIST", &lists[MAX_SIZE], "largest cache size (held at none)");
    option_text(line, "--threads LIST", &lists[THREADS], "threads (held at the usable cores)");
    option_heading(line, "Method");
    option_text(line, "--pattern NAME", &setup->generator.pattern,
                "uniform (default), zipf or loop");
    option_real(line, "--exponent S", &setup->generator.exponent, "zipf's skew (default: 1)");
    option_positive(line, "--repeats N", &setup->repeats,
                    "timed runs after the warm-up (default: 3)");
    option_real(line, "--time-limit SECONDS", &setup->time_limit,
                "an engine leaves a sweep after a run longer than this (default: 1)");
    option_flag(line, "--kernels", &setup->by_kernel, "give a row for each OpenCL kernel");
    static char engines[256];
    option_heading(line, "Engine (by default, each that applies)");
    option_text(line, "--engine LIST", &setup->engine.engine,
                with_names(engines, sizeof engines, "some of ", stackdist_engine_name));
    declare_hardware_options(line, &setup->engine);
}

static void run_sweeps(bench *setup, const char *const lists[AXIS_COUNT],
                       const stackdist_trace_options *reading, const output *out) {
    choose_engines(setup);
    number_list values[AXIS_COUNT] = {0};
    point held = plan(lists, setup->trace ? load_trace(setup, reading) : 0, values);
    stackdist_table_fact(setup->table, "trace", stackdist_text(setup->trace));
    stackdist_table_fact(setup->table, "pattern",
                         stackdist_text(setup->trace ? NULL : setup->generator.pattern));
    stackdist_plot *plots[AXIS_COUNT];
    size_t plot_count = 0;
    for (axis each = 0; each < AXIS_COUNT; each++)
        if (values[each].count > 0)
            plots[plot_count++] = run_sweep(setup, held, each, &values[each]);
    if (setup->row_count == 0)
        fail(EXIT_FAILED, "none of the engines has a result to show%s",
             setup->by_kernel ? "; --kernels needs an OpenCL engine" : "");
    write_plots(out, plots, plot_count);
    free(setup->keys);
}

static void check_numa_options(const arguments *line, bool numa) {
    static const char *const numa_only[] = {"--pages", "--processors", "--machine", "--write-share",
                                            "--hot-share"};
    static const char *const curve_only[] = {"--range", "--max-size", "--pattern", "--exponent",
                                             "--kernels"};
    for (size_t i = 0; i < COUNT_OF(numa_only); i++)
        if (!numa && option_given(line, numa_only[i]))
            fail(EXIT_USAGE, "%s needs --numa", numa_only[i]);
    for (size_t i = 0; i < COUNT_OF(curve_only); i++)
        refuse_together(line, "--numa", curve_only[i]);
    if (numa && line->operand_count > 0)
        fail(EXIT_USAGE, "--numa makes its own references, and takes no TRACE");
}

static void run(arguments *line) {
    bench setup = {.engine = STACKDIST_PROFILER_OPTIONS_INIT,
                   .generator = STACKDIST_GENERATOR_OPTIONS_INIT,
                   .repeats = 3,
                   .time_limit = 1};
    setup.generator.pattern = "uniform";
    setup.generator.scatter = true;
    const char *lists[AXIS_COUNT] = {NULL};
    stackdist_trace_options reading;
    output out = {0};
    declare_options(line, &setup, lists);
    numa_bench numa;
    declare_numa_bench_options(line, &numa);
    declare_plot_options(line, &out);
    size_t first_for_traces = line->option_count;
    declare_reading_options(line, &reading);
    size_t end_for_traces = line->option_count;
    parse_arguments(line);
    setup.trace = line->operand_count > 0 ? line->operands[0] : NULL;
    if (setup.trace &&
        (lists[RANGE] || option_given(line, "--pattern") || option_given(line, "--exponent")))
        fail(EXIT_USAGE, "--range, --pattern and --exponent apply only without a TRACE");
    if (setup.repeats > MAX_REPEATS)
        fail(EXIT_USAGE, "--repeats takes at most %d", MAX_REPEATS);
    check_numa_options(line, numa.wanted);
    note_if_idle(line, "--exponent", strcasecmp(setup.generator.pattern, "zipf") == 0,
                 "--pattern zipf");
    for (size_t i = first_for_traces; !setup.trace && i < end_for_traces; i++)
        note_if_idle(line, long_name_of(&line->options[i]).text, false, "a TRACE");
    open_output(line, &out);

    setup.table = new_table();
    stackdist_table_fact(setup.table, "version", stackdist_text(stackdist_version()));
    stackdist_table_fact(setup.table, "repeats", stackdist_count(setup.repeats));
    if (numa.wanted) {
        setup.engine.threads = lists[THREADS] ? parse_positive("--threads", lists[THREADS]) : 0;
        uint64_t references = lists[REFERENCES] ? parse_positive("--references", lists[REFERENCES])
                                                : defaults[REFERENCES].held;
        run_numa_bench(&setup, &numa, references, &out);
    } else {
        run_sweeps(&setup, lists, &reading, &out);
    }
    write_tables(&out, &setup.table, 1);
}

const command bench_command = {
    .name = "bench",
    .operands = "[TRACE]",
    .summary = "time the engines on this machine",
    .details = "Times the engines on keys in memory, synthetic or from TRACE, and checks every "
               "result. With no axis and no TRACE, it sweeps all four axes. The ns columns are "
               "nanoseconds a reference (median, least and most), and bytes is device memory "
               "traffic a reference.",
    .examples = "  stackdist bench --plot bench.svg\n"
                "  stackdist bench --engine cpu,radix --references 1e7,1e8 --range 1e6 --csv\n"
                "  stackdist bench --numa --pages 1e3,1e5\n"
                "  stackdist bench trace.u64 --engine radix --kernels\n",
    .run = run,
};
