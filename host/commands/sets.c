#include <inttypes.h>

#include "run/engine.h"
#include "run/input_options.h"
#include "run/output.h"
#include "stackdist/sets.h"

typedef struct grid {
    sd_numbers set_counts;
    sd_numbers ways;
    const char *model;
    stackdist_sets *sets;
    stackdist_curve *whole; /* for Smith's model, if it is wanted */
    uint64_t block_size;
} grid;

static const char *model_name(size_t index) {
    return index == 0 ? "smith" : NULL;
}

static void declare(sd_run *run, void *own) {
    grid *caches = own;
    sd_options *all = &run->options;
    sd_option_heading(all, "Caches");
    sd_option_numbers(all, "--sets LIST", &caches->set_counts, sd_parse_positive,
                      "16,64,256,1024,4096,16384",
                      "any counts (default: 16,64,256,1024,4096,16384)");
    sd_option_numbers(all, "--ways LIST", &caches->ways, sd_parse_positive, "1,2,4,8,16",
                      "(default: 1,2,4,8,16)");
    sd_option_text(all, "--model smith", &caches->model, "add Smith's binomial estimate");
    sd_declare_engine_option(run, "reference, cpu (default) or level");
    sd_declare_warmup_option(run);
    sd_declare_hardware_options(run);
    sd_declare_plot_options(run);
    sd_declare_input_options(run);
}

static stackdist_status prepare(sd_run *run, void *own, stackdist_error *error) {
    grid *caches = own;
    size_t model = 0;
    if (sd_is_engine(&run->engine, "auto"))
        run->engine.engine = "cpu";
    sd_make_ordered_set(&caches->set_counts);
    sd_make_ordered_set(&caches->ways);
    return caches->model ? sd_parse_choice("--model", caches->model, model_name, &model, error)
                         : STACKDIST_OK;
}

static stackdist_status analyse(sd_run *run, void *own, stackdist_error *error) {
    grid *caches = own;
    sd_input *in = run->inputs;
    stackdist_sets_options options = {sizeof options,           caches->set_counts.items,
                                      caches->set_counts.count, caches->ways.items,
                                      caches->ways.count,       &run->engine};
    SD_TRY(stackdist_sets_create(&options, &caches->sets, error));
    run->reading.fields = STACKDIST_FIELD_NUMBERS;
    SD_TRY(sd_open_input(run, in, &run->reading, error));
    while (sd_next_batch(run, in))
        SD_TRY(stackdist_sets_push(caches->sets, in->batch, error));
    SD_TRY(sd_finish_input(run, in, error));
    SD_TRY(sd_check_warmup(run, in, error));
    caches->block_size = in->facts.block_size;
    return caches->model ? stackdist_sets_curve(caches->sets, &caches->whole, error) : STACKDIST_OK;
}

static stackdist_status put_cache(stackdist_table *table, stackdist_plot *plot, const grid *caches,
                                  size_t set_index, size_t way_index, stackdist_error *error) {
    uint64_t set_count = caches->set_counts.items[set_index];
    uint64_t ways = caches->ways.items[way_index];
    stackdist_set_counts counts;
    SD_TRY(stackdist_sets_result(caches->sets, set_index, way_index, &counts, error));
    uint64_t references =
        counts.hits + counts.cold_misses + counts.capacity_misses + counts.conflict_misses;
    stackdist_table_put(table, "sets", stackdist_count(set_count));
    stackdist_table_put(table, "ways", stackdist_count(ways));
    sd_put_hits(table, set_count * ways, counts.hits, references);
    stackdist_table_put(table, "cold", stackdist_count(counts.cold_misses));
    stackdist_table_put(table, "capacity", stackdist_count(counts.capacity_misses));
    stackdist_table_put(table, "conflict", stackdist_count(counts.conflict_misses));
    if (caches->block_size)
        stackdist_table_put(table, "size_bytes", sd_bytes_of(set_count * ways, caches->block_size));
    if (caches->whole)
        stackdist_table_put(
            table, "smith_miss_ratio",
            stackdist_real(1 - stackdist_smith_hit_ratio(caches->whole, set_count, ways),
                           SD_RATIO_DECIMALS));
    stackdist_table_end_row(table);
    char series[32];
    snprintf(series, sizeof series, "%" PRIu64 "-way", ways);
    stackdist_plot_point(plot, series,
                         (double)(set_count * ways) *
                             (double)(caches->block_size ? caches->block_size : 1),
                         1 - (double)counts.hits / (double)references);
    return STACKDIST_OK;
}

static stackdist_status report(sd_run *run, void *own, stackdist_error *error) {
    const grid *caches = own;
    const sd_input *in = run->inputs;
    uint64_t warmup = run->engine.warmup;
    stackdist_table *table = sd_new_table(run, in);
    sd_add_trace_facts(table, in->facts.name, in->facts.format, in->facts.block_size);
    stackdist_table_fact(table, "engine", stackdist_text(stackdist_sets_engine(caches->sets)));
    stackdist_table_fact(table, "hardware", stackdist_text(stackdist_sets_hardware(caches->sets)));
    stackdist_table_fact(table, "warmup", stackdist_count(warmup));
    stackdist_table_fact(table, "references", stackdist_count(in->references - warmup));
    stackdist_plot *plot =
        sd_new_plot(run, (stackdist_plot_options){
                             .title = in->facts.name,
                             .x_label = caches->block_size ? "cache size" : "cache size (keys)",
                             .y_label = "LRU miss ratio",
                             .log_x = true,
                             .log_y = true,
                             .x_in_bytes = caches->block_size != 0,
                             .always_legend = true,
                         });
    for (size_t set_index = 0; set_index < caches->set_counts.count; set_index++)
        for (size_t way_index = 0; way_index < caches->ways.count; way_index++)
            SD_TRY(put_cache(table, plot, caches, set_index, way_index, error));
    return STACKDIST_OK;
}

static void release(void *own) {
    grid *caches = own;
    stackdist_curve_destroy(caches->whole);
    stackdist_sets_destroy(caches->sets);
}

const sd_command sd_sets_command = {
    .shown =
        {
            .name = "sets",
            .operands = "TRACE",
            .summary = "a grid of set-associative caches",
            .details =
                "Prints the exact hits of an LRU cache with each number of sets and of ways, from "
                "one pass. A block's set is its number modulo the sets. A miss is cold if it is a "
                "first reference, capacity if a fully associative cache of that size misses too, "
                "and else conflict.",
            .examples =
                "  stackdist sets run.lackey --ops read,write --sets 64,1024 --ways 8,12,16\n"
                "  stackdist sets run.din --block-size 32 --model smith --plot sets.svg\n",
        },
    .supports = SD_INPUT_FEATURES,
    .state_size = sizeof(grid),
    .declare = declare,
    .prepare = prepare,
    .analyse = analyse,
    .report = report,
    .release = release,
};
