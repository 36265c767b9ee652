#include <string.h>
#include <strings.h>

#include "cli/commands/commands.h"
#include "cli/common/measurement.h"
#include "cli/common/output.h"

enum { MISS_RATIOS, SHARES, PLOT_COUNT };

typedef struct study {
    size_t count;
    input traces[STACKDIST_MAX_PROGRAMS];
    stackdist_corun *corun;
    stackdist_table *table;
    stackdist_plot *plots[PLOT_COUNT];
} study;

static void open_traces(study *at, const arguments *line, const stackdist_trace_options *reading) {
    for (size_t i = 0; i < at->count; i++) {
        at->traces[i] = open_input(line->operands[i], reading);
        if (at->traces[i].facts->block_size != at->traces[0].facts->block_size)
            fail(EXIT_USAGE, "%s and %s have different blocks; give one --block-size",
                 line->operands[0], line->operands[i]);
    }
}

static void interleave(study *at) {
    stackdist_key_span spans[STACKDIST_MAX_PROGRAMS] = {0};
    size_t starved = 0;
    for (;;) {
        check(stackdist_corun_push(at->corun, spans, &starved, &failure));
        input *in = &at->traces[starved];
        if (!next_batch(in))
            break;
        spans[starved] = (stackdist_key_span){in->batch->keys, in->batch->count};
    }
    for (size_t i = 0; i < at->count; i++) {
        uint64_t used = at->traces[i].references - spans[i].count;
        if (i != starved && (spans[i].count > 0 || next_batch(&at->traces[i])))
            note("%s: the run ends with %s, after this trace's first %s references",
                 at->traces[i].facts->name, at->traces[starved].facts->name, grouped(used).text);
    }
    clear_progress();
}

/* The program `count` is all of them. */
static void put_program(const study *at, uint64_t size, size_t program,
                        const stackdist_corun_result *own) {
    stackdist_table *table = at->table;
    bool all = program == at->count;
    stackdist_table_put(table, "size", stackdist_count(size));
    stackdist_table_put(table, "program",
                        all ? stackdist_text("all") : stackdist_count(program + 1));
    stackdist_table_put(table, "references", stackdist_count(own->references));
    stackdist_table_put(table, "predicted_miss_ratio",
                        ratio(own->predicted_misses, own->references));
    stackdist_table_put(table, "exact_miss_ratio", ratio(own->misses, own->references));
    stackdist_table_put(table, "predicted_share", stackdist_real(own->predicted_share, 4));
    stackdist_table_put(table, "exact_share", stackdist_real(own->share, 4));
    stackdist_table_put(table, "partition_size", stackdist_count(own->partition_size));
    stackdist_table_put(table, "partition_miss_ratio",
                        ratio(own->partition_misses, own->references));
    stackdist_table_put(table, "trace",
                        stackdist_text(all ? NULL : at->traces[program].facts->name));
    stackdist_table_end_row(table);
}

static void plot_program(const study *at, uint64_t size, size_t program,
                         const stackdist_corun_result *own) {
    const double values[2][PLOT_COUNT] = {
        {(double)own->misses / (double)own->references, own->share},
        {(double)own->predicted_misses / (double)own->references, own->predicted_share},
    };
    const char *name = at->traces[program].facts->name;
    name = strrchr(name, '/') ? strrchr(name, '/') + 1 : name;
    for (size_t predicted = 0; own->references > 0 && predicted < 2; predicted++) {
        char series[320];
        snprintf(series, sizeof series, "%zu %s: %s", program + 1,
                 predicted ? "predicted" : "exact", name);
        for (size_t plot = 0; plot < PLOT_COUNT; plot++)
            stackdist_plot_point(at->plots[plot], series, (double)size, values[predicted][plot]);
    }
}

/* Returns the partition's step. */
static uint64_t put_size(const study *at, uint64_t size) {
    stackdist_corun_result results[STACKDIST_MAX_PROGRAMS];
    stackdist_corun_result all = {.predicted_share = 1, .share = 1};
    check(stackdist_corun_results(at->corun, size, results, &failure));
    for (size_t i = 0; i < at->count; i++) {
        put_program(at, size, i, &results[i]);
        plot_program(at, size, i, &results[i]);
        all.references += results[i].references;
        all.predicted_misses += results[i].predicted_misses;
        all.misses += results[i].misses;
        all.partition_size += results[i].partition_size;
        all.partition_misses += results[i].partition_misses;
    }
    put_program(at, size, at->count, &all);
    return results[0].partition_step;
}

static void report(study *at, stackdist_sizes *wanted, const output *out) {
    const stackdist_curve *shared = NULL;
    const uint64_t *sizes = NULL;
    size_t count = 0;
    check(stackdist_corun_finish(at->corun, &shared, &failure));
    check(stackdist_sizes_resolve(wanted, shared, &sizes, &count, &failure));
    uint64_t block_size = at->traces[0].facts->block_size;
    at->table = new_table();
    stackdist_table_fact(at->table, "block_size", count_or_none(block_size));
    stackdist_table_fact(at->table, "references",
                         stackdist_count(stackdist_curve_references(shared)));
    for (size_t plot = 0; plot < PLOT_COUNT; plot++)
        at->plots[plot] = new_plot((stackdist_plot_options){
            .title = "Programs sharing an LRU cache",
            .x_label = block_size ? "cache size (blocks)" : "cache size (keys)",
            .y_label = plot == SHARES ? "share of the cache" : "miss ratio",
            .log_x = true,
            .y_reach = 1});
    bool coarse = false;
    for (size_t i = 0; i < count; i++)
        coarse |= put_size(at, sizes[i]) > 1;
    if (coarse)
        note("with more than two programs, a partition is the best in 4,096 steps of its cache");
    write_plots(out, at->plots, PLOT_COUNT);
    write_tables(out, &at->table, 1);
}

static void run(arguments *line) {
    const char *rate_list = NULL;
    const char *size_list = NULL;
    stackdist_trace_options reading;
    stackdist_profiler_options engine;
    output out = {0};
    option_heading(line, "Co-run");
    option_text(line, "--rates LIST", &rate_list,
                "each program's references in a unit of time (default: all alike)");
    option_text(line, "--sizes LIST", &size_list,
                "counts or shares; or bytes, for traces of blocks (default: powers of two)");
    declare_engine_heading(line, &engine);
    declare_isa_option(line, &engine);
    declare_plot_options(line, &out);
    declare_input_options(line, &reading);
    hide_option(line, "--pieces");
    parse_arguments(line);
    if (line->pieces)
        fail(EXIT_USAGE, "corun takes one file for each program, and not --pieces");
    study at = {.count = line->operand_count};
    real_list rates = {0};
    if (rate_list && (rates = split_reals("--rates", rate_list)).count != at.count)
        fail(EXIT_USAGE, "--rates needs one rate for each of the %zu traces", at.count);
    if (size_list && strcasecmp(size_list, "all") == 0)
        fail(EXIT_USAGE, "corun takes a pass for each size, so --sizes cannot be all");
    share_hardware(&engine, &reading);
    stackdist_corun_options options = {sizeof options, at.count, rate_list ? rates.items : NULL,
                                       &engine};
    check(stackdist_corun_create(&options, &at.corun, &failure));
    open_output(line, &out);
    check_later_traces(line);
    refuse_repeated_pipes(line);
    open_traces(&at, line, &reading);
    stackdist_sizes *sizes = sizes_for(size_list, &at.traces[0]);
    interleave(&at);
    report(&at, sizes, &out);
    stackdist_sizes_destroy(sizes);
    stackdist_corun_destroy(at.corun);
    for (size_t i = 0; i < at.count; i++)
        close_input(&at.traces[i]);
}

const command corun_command = {
    .name = "corun",
    .operands = "TRACE...",
    .summary = "programs sharing a cache",
    .details =
        "Interleaves the traces at their rates until the first one ends, in one LRU cache, with no "
        "data in common. Gives each program's miss ratio and share as its footprint predicts and "
        "as they really are, and the static partition with the fewest misses in all.",
    .examples = "  stackdist corun a.lackey b.lackey --sizes 256KiB,1MiB\n"
                "  stackdist corun web.txt batch.txt --rates 3,1 --plot corun.svg\n",
    .run = run,
};
