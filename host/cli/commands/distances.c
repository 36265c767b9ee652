#include <stdlib.h>

#include "cli/commands/commands.h"
#include "cli/files.h"
#include "cli/measurement.h"
#include "cli/output.h"

static void put_bin(stackdist_table *table, stackdist_value distance, uint64_t count) {
    stackdist_table_put(table, "distance", distance);
    stackdist_table_put(table, "count", stackdist_count(count));
    stackdist_table_end_row(table);
}

static void write_histogram(const output *out, const measurement *measured) {
    const stackdist_curve *curve = measured->curve;
    stackdist_table *table = new_table();
    add_measurement_facts(table, measured);
    uint64_t counted = 0;
    for (uint64_t distance = 0; (distance = stackdist_curve_next_step(curve, distance)) != 0;) {
        uint64_t hits = stackdist_curve_hits(curve, distance);
        put_bin(table, stackdist_count(distance), hits - counted);
        counted = hits;
    }
    put_bin(table, stackdist_text(out->json ? NULL : "inf"),
            stackdist_curve_references(curve) - counted);
    write_tables(out, &table, 1);
}

static void write_each(const output *out, input *in, stackdist_profiler *profiler) {
    uint64_t *distances = NULL;
    size_t capacity = 0;
    bool started = false;
    for (size_t count = 0; (count = read_keys(in, stackdist_profiler_batch_size(profiler))) > 0;) {
        if (count > capacity) {
            free(distances);
            distances = allocate(count, sizeof *distances);
            capacity = count;
        }
        check(stackdist_profiler_push(profiler, in->keys, count, distances, &failure));
        if (!started && out->csv)
            fputs("distance\n", out->file);
        if (out->json) {
            fputs(started ? ",\n" : "[", out->file);
            write_numbers(out->file, distances, count - 1, "null", ",\n");
            write_numbers(out->file, distances + count - 1, 1, "null", "");
        } else {
            write_numbers(out->file, distances, count, "inf", "\n");
        }
        started = true;
    }
    if (out->json)
        fputs("]\n", out->file);
    free(distances);
}

static void run(arguments *line) {
    bool histogram = false;
    stackdist_trace_options reading;
    stackdist_profiler_options engine;
    output out = {0};
    option_heading(line, "Distances");
    option_flag(line, "--histogram", &histogram, "print how many references have each distance");
    declare_input_options(line, &reading);
    declare_engine_options(line, &engine, false);
    declare_output_options(line, &out);
    parse_arguments(line);
    settle_engine_options(line, &engine, &reading);
    open_output(line, &out);

    if (histogram) {
        measurement measured = measure_curve(line->operands[0], &reading, &engine, false);
        write_histogram(&out, &measured);
        stackdist_curve_destroy(measured.curve);
        return;
    }
    stackdist_profiler *profiler = start_profiler(&engine);
    input in = open_input(line->operands[0], &reading);
    write_each(&out, &in, profiler);
    close_input(&in);
    stackdist_profiler_destroy(profiler);
}

const command distances_command = {
    .name = "distances",
    .operands = "TRACE",
    .summary = "each reference's stack distance",
    .details = "Prints each reference's stack distance, one a line: the smallest LRU cache that it "
               "hits. An immediate repeat is 1, and a first reference is inf (null in JSON). The "
               "output streams, so check the exit status.",
    .examples = "  printf 'a\\nb\\na\\n' | stackdist distances -\n"
                "  stackdist distances trace.txt --histogram --csv\n",
    .run = run,
};
