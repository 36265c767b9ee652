#include <stdlib.h>
#include <string.h>

#include "cli/commands/commands.h"
#include "cli/common/files.h"
#include "cli/common/measurement.h"
#include "cli/common/output.h"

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

static char *prepend(char *at, const char *text) {
    for (size_t i = strlen(text); i > 0; i--)
        *--at = text[i - 1];
    return at;
}

/* By hand, because printf would take ten times as long as finding the distances. */
static void write_numbers(FILE *file, const uint64_t *numbers, size_t count, const char *infinite,
                          const char *ending) {
    enum { PIECE = 2048, LONGEST_LINE = 22 };
    char text[PIECE * LONGEST_LINE];
    for (size_t first = 0; first < count; first += PIECE) {
        char *at = text + sizeof text;
        for (size_t i = count - first < PIECE ? count : first + PIECE; i-- > first;) {
            uint64_t number = numbers[i];
            at = prepend(at, ending);
            if (number == STACKDIST_INFINITE) {
                at = prepend(at, infinite);
                continue;
            }
            do {
                *--at = (char)('0' + number % 10);
                number /= 10;
            } while (number > 0);
        }
        fwrite(at, 1, (size_t)(text + sizeof text - at), file);
        check_written(file);
    }
}

static void write_batch(const output *out, const uint64_t *distances, size_t count, bool first) {
    if (first && out->csv)
        fputs("distance\n", out->file);
    if (!out->json) {
        write_numbers(out->file, distances, count, "inf", "\n");
        return;
    }
    fputs(first ? "[" : ",\n", out->file);
    write_numbers(out->file, distances, count - 1, "null", ",\n");
    write_numbers(out->file, distances + count - 1, 1, "null", "");
}

static void write_each(const output *out, const char *path, curve_request *request) {
    request->engine.by_bytes = request->in_bytes;
    request->reading.fields = request->in_bytes ? STACKDIST_FIELD_SIZES : 0;
    request->reading.hash_strings = true;
    stackdist_profiler *profiler = start_profiler(&request->engine);
    input in = open_input(path, &request->reading);
    if (request->in_bytes)
        need_object_sizes(&in, "--bytes");
    uint64_t *distances = NULL;
    uint64_t warmup = request->engine.warmup;
    for (uint64_t done = 0, count = 0;
         (count = read_keys(&in, stackdist_profiler_batch_size(profiler))) > 0; done += count) {
        distances = reallocate(distances, count, sizeof *distances);
        check(stackdist_profiler_push_objects(profiler, in.keys, in.sizes, count, distances,
                                              &failure));
        uint64_t skipped = done < warmup ? warmup - done : 0;
        if (skipped < count)
            write_batch(out, distances + skipped, count - skipped, done <= warmup);
    }
    check_warmup(&in, &request->engine);
    if (out->json)
        fputs("]\n", out->file);
    free(distances);
    close_input(&in);
    stackdist_profiler_destroy(profiler);
}

static void run(arguments *line) {
    bool histogram = false;
    curve_request request = {.size_list = "all"};
    output out = {0};
    option_heading(line, "Distances");
    option_flag(line, "--histogram", &histogram, "print how many references have each distance");
    option_flag(line, "--bytes", &request.in_bytes,
                "give distances in bytes, by the objects' sizes");
    declare_engine_options(line, &request.engine, false);
    declare_output_options(line, &out);
    declare_input_options(line, &request.reading);
    parse_arguments(line);
    settle_engine_options(line, &request.engine, &request.reading);
    open_output(line, &out);
    if (!histogram) {
        write_each(&out, line->operands[0], &request);
        return;
    }
    measurement measured = measure_curve(line->operands[0], &request);
    if (request.in_bytes && measured.block_size)
        fail(EXIT_USAGE, "%s: --bytes needs objects with sizes, and this trace has blocks",
             measured.path);
    write_histogram(&out, &measured);
    release_measurement(&measured);
}

const command distances_command = {
    .name = "distances",
    .operands = "TRACE",
    .summary = "each reference's stack distance",
    .details = "Prints each reference's stack distance, one a line: the smallest LRU cache that it "
               "hits. An immediate repeat is 1, and a first reference is inf (null in JSON), as is "
               "one past --max-size. The output streams, so check the exit status.",
    .examples = "  printf 'a\\nb\\na\\n' | stackdist distances -\n"
                "  stackdist distances trace.txt --histogram --csv\n",
    .run = run,
};
