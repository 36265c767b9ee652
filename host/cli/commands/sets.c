#include <inttypes.h>
#include <string.h>

#include "cli/commands/commands.h"
#include "cli/common/engine.h"
#include "cli/common/output.h"

typedef struct grid {
    number_list set_counts;
    number_list ways;
    stackdist_sets *sets;
    stackdist_curve *whole; /* for Smith's model, if it is wanted */
    uint64_t block_size;
} grid;

static const char *model_name(size_t index) {
    return index == 0 ? "smith" : NULL;
}

static number_list in_order(const char *name, const char *text) {
    number_list given = split_numbers(name, text, parse_positive);
    number_list sorted = {0};
    for (size_t i = 0; i < given.count; i++) {
        size_t at = 0;
        while (at < sorted.count && sorted.items[at] < given.items[i])
            at++;
        if (at < sorted.count && sorted.items[at] == given.items[i])
            continue;
        memmove(sorted.items + at + 1, sorted.items + at,
                (sorted.count++ - at) * sizeof *sorted.items);
        sorted.items[at] = given.items[i];
    }
    return sorted;
}

static void put_cache(stackdist_table *table, stackdist_plot *plot, const grid *caches,
                      size_t set_index, size_t way_index) {
    uint64_t set_count = caches->set_counts.items[set_index];
    uint64_t ways = caches->ways.items[way_index];
    stackdist_set_counts counts;
    check(stackdist_sets_result(caches->sets, set_index, way_index, &counts, &failure));
    uint64_t references =
        counts.hits + counts.cold_misses + counts.capacity_misses + counts.conflict_misses;
    stackdist_table_put(table, "sets", stackdist_count(set_count));
    stackdist_table_put(table, "ways", stackdist_count(ways));
    put_hits(table, set_count * ways, counts.hits, references);
    stackdist_table_put(table, "cold", stackdist_count(counts.cold_misses));
    stackdist_table_put(table, "capacity", stackdist_count(counts.capacity_misses));
    stackdist_table_put(table, "conflict", stackdist_count(counts.conflict_misses));
    if (caches->block_size)
        stackdist_table_put(table, "size_bytes", in_bytes(set_count * ways, caches->block_size));
    if (caches->whole)
        stackdist_table_put(
            table, "smith_miss_ratio",
            stackdist_real(1 - stackdist_smith_hit_ratio(caches->whole, set_count, ways),
                           RATIO_DECIMALS));
    stackdist_table_end_row(table);
    char series[32];
    snprintf(series, sizeof series, "%" PRIu64 "-way", ways);
    stackdist_plot_point(plot, series,
                         (double)(set_count * ways) *
                             (double)(caches->block_size ? caches->block_size : 1),
                         1 - (double)counts.hits / (double)references);
}

static void report(const output *out, const grid *caches, const input *in, uint64_t warmup) {
    stackdist_table *table = new_table();
    add_trace_facts(table, in->facts->name, in->facts->format, in->facts->block_size);
    stackdist_table_fact(table, "engine", stackdist_text(stackdist_sets_engine(caches->sets)));
    stackdist_table_fact(table, "hardware", stackdist_text(stackdist_sets_hardware(caches->sets)));
    stackdist_table_fact(table, "warmup", stackdist_count(warmup));
    stackdist_table_fact(table, "references", stackdist_count(in->references - warmup));
    stackdist_plot *plot = new_plot((stackdist_plot_options){
        .title = in->facts->name,
        .x_label = caches->block_size ? "cache size" : "cache size (keys)",
        .y_label = "LRU miss ratio",
        .log_x = true,
        .log_y = true,
        .x_in_bytes = caches->block_size != 0,
        .always_legend = true,
    });
    for (size_t set_index = 0; set_index < caches->set_counts.count; set_index++)
        for (size_t way_index = 0; way_index < caches->ways.count; way_index++)
            put_cache(table, plot, caches, set_index, way_index);
    clear_progress();
    write_plots(out, &plot, 1);
    write_tables(out, &table, 1);
}

static void run(arguments *line) {
    const char *set_list = "16,64,256,1024,4096,16384";
    const char *way_list = "1,2,4,8,16";
    const char *model = NULL;
    stackdist_profiler_options engine;
    stackdist_trace_options reading;
    output out = {0};
    option_heading(line, "Caches");
    option_text(line, "--sets LIST", &set_list, "any counts (default: 16,64,256,1024,4096,16384)");
    option_text(line, "--ways LIST", &way_list, "(default: 1,2,4,8,16)");
    option_text(line, "--model smith", &model, "add Smith's binomial estimate");
    declare_engine_heading(line, &engine);
    option_text(line, "--engine NAME", &engine.engine, "reference, cpu (default) or level");
    declare_warmup_option(line, &engine);
    declare_hardware_options(line, &engine);
    declare_plot_options(line, &out);
    declare_input_options(line, &reading);
    parse_arguments(line);
    engine.engine = is_engine(&engine, "auto") ? "cpu" : engine.engine;
    settle_engine_options(line, &engine, &reading);
    if (model)
        parse_choice("--model", model, model_name);
    grid caches = {.set_counts = in_order("--sets", set_list),
                   .ways = in_order("--ways", way_list)};
    open_output(line, &out);

    stackdist_sets_options options = {sizeof options,          caches.set_counts.items,
                                      caches.set_counts.count, caches.ways.items,
                                      caches.ways.count,       &engine};
    check(stackdist_sets_create(&options, &caches.sets, &failure));
    reading.fields = STACKDIST_FIELD_NUMBERS;
    input in = open_input(line->operands[0], &reading);
    while (next_batch(&in))
        check(stackdist_sets_push(caches.sets, in.batch, &failure));
    check_warmup(&in, &engine);
    caches.block_size = in.facts->block_size;
    if (model)
        check(stackdist_sets_curve(caches.sets, &caches.whole, &failure));
    report(&out, &caches, &in, engine.warmup);
    close_input(&in);
    stackdist_curve_destroy(caches.whole);
    stackdist_sets_destroy(caches.sets);
}

const command sets_command = {
    .name = "sets",
    .operands = "TRACE",
    .summary = "a grid of set-associative caches",
    .details = "Prints the exact hits of an LRU cache with each number of sets and of ways, from "
               "one pass. A block's set is its number modulo the sets. A miss is cold if it is a "
               "first reference, capacity if a fully associative cache of that size misses too, "
               "and else conflict.",
    .examples = "  stackdist sets run.lackey --ops read,write --sets 64,1024 --ways 8,12,16\n"
                "  stackdist sets run.din --block-size 32 --model smith --plot sets.svg\n",
    .run = run,
};
