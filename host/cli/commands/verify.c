#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "cli/commands/commands.h"
#include "cli/common/engine.h"
#include "cli/common/output.h"

enum { MAX_CONTESTANTS = 64 };

typedef struct contest {
    stackdist_verifier *verifier;
    stackdist_profiler *contestants[MAX_CONTESTANTS];
    size_t count;
    bool named; /* an engine asked for by name must run */
} contest;

/* Ends the program on any other failure. */
static bool left_out(const contest *all, const char *engine, stackdist_status status) {
    if (status == STACKDIST_ERROR_LIMIT && !all->named) {
        note("leaving out %s: %s", engine, failure.message);
        return true;
    }
    check(status);
    return false;
}

static void enter(contest *all, const stackdist_profiler_options *options) {
    if (all->count == MAX_CONTESTANTS)
        fail(EXIT_USAGE, "--engine names too many engines");
    stackdist_profiler *profiler = NULL;
    stackdist_status status = stackdist_profiler_create(options, &profiler, &failure);
    if (left_out(all, options->engine, status))
        return;
    check(stackdist_verifier_add(all->verifier, profiler, &failure));
    all->contestants[all->count++] = profiler;
}

/* The cpu engine enters once for each instruction set, unless one is forced. */
static void enter_engine(contest *all, stackdist_profiler_options options, const char *engine) {
    options.engine = engine;
    if (strcasecmp(engine, "cpu") != 0 || options.isa) {
        enter(all, &options);
        return;
    }
    for (size_t i = 0; (options.isa = stackdist_isa_name(i)) != NULL; i++)
        enter(all, &options);
}

static void enter_every_engine(contest *all, const stackdist_profiler_options *options) {
    bool have_opencl = !options->by_bytes && opencl_is_usable(options);
    const char *engine = NULL;
    for (size_t i = 0; (engine = stackdist_engine_name(i)) != NULL; i++)
        if (strcmp(engine, "reference") != 0 &&
            (have_opencl || !stackdist_engine_uses_opencl(engine)))
            enter_engine(all, *options, engine);
}

static size_t batch_size_of(const contest *all) {
    size_t largest = 1;
    for (size_t i = 0; i < all->count; i++) {
        size_t size = stackdist_profiler_batch_size(all->contestants[i]);
        largest = size > largest ? size : largest;
    }
    return largest;
}

static stackdist_table *judge(const contest *all, uint64_t references) {
    stackdist_table *table = new_table();
    for (size_t i = 0; i < all->count; i++) {
        const stackdist_profiler *profiler = all->contestants[i];
        const char *engine = stackdist_profiler_engine(profiler);
        const char *hardware = stackdist_profiler_hardware(profiler);
        uint64_t max_size = stackdist_profiler_max_size(profiler);
        stackdist_status status = stackdist_verifier_verdict(all->verifier, i, &failure);
        if (status == STACKDIST_ERROR_MISMATCH)
            fail(EXIT_DISAGREE, "%s on %s disagrees: %s", engine, hardware, failure.message);
        if (left_out(all, engine, status))
            continue;
        stackdist_table_put(table, "engine", stackdist_text(engine));
        stackdist_table_put(table, "result", stackdist_text("agrees"));
        stackdist_table_put(table, "references", stackdist_count(references));
        stackdist_table_put(table, "max_size", count_or_none(max_size));
        stackdist_table_put(table, "hardware", stackdist_text(hardware));
        stackdist_table_end_row(table);
    }
    return table;
}

static void run(arguments *line) {
    stackdist_trace_options reading;
    stackdist_profiler_options engine;
    output out = {0};
    declare_engine_options(line, &engine, true);
    option_flag(line, "--bytes", &engine.by_bytes,
                "compare distances in bytes, by the objects' sizes");
    declare_output_options(line, &out);
    declare_input_options(line, &reading);
    parse_arguments(line);
    reading.fields = engine.by_bytes ? STACKDIST_FIELD_SIZES : 0;
    share_hardware(&engine, &reading);
    open_output(line, &out);

    contest all = {.named = engine.engine != NULL};
    check(stackdist_verifier_create(&engine, &all.verifier, &failure));
    input in = open_input(line->operands[0], &reading);
    if (engine.by_bytes)
        need_object_sizes(&in, "--bytes");
    if (all.named) {
        word_list names;
        split_list("--engine", engine.engine, &names);
        for (size_t i = 0; i < names.count; i++)
            enter_engine(&all, engine, names.items[i]);
    } else {
        enter_every_engine(&all, &engine);
    }
    for (size_t count = 0; (count = read_keys(&in, batch_size_of(&all))) > 0;)
        check(stackdist_verifier_push(all.verifier, in.keys, in.sizes, count, &failure));
    stackdist_table *table = judge(&all, in.references);
    stackdist_table_fact(table, "trace", stackdist_text(line->operands[0]));
    close_input(&in);
    write_tables(&out, &table, 1);

    stackdist_verifier_destroy(all.verifier);
    for (size_t i = 0; i < all.count; i++)
        stackdist_profiler_destroy(all.contestants[i]);
}

const command verify_command = {
    .name = "verify",
    .operands = "TRACE",
    .summary = "whether the engines agree with the reference engine",
    .details = "Runs every engine and instruction set that applies here, or those named, beside "
               "the reference engine, and compares every distance and the whole curve. On a "
               "mismatch it gives the first differing reference and both values, and exits with 3.",
    .examples = "  stackdist verify trace.txt\n"
                "  stackdist verify trace.txt --engine cpu,geometric --limit 1e6\n",
    .run = run,
};
