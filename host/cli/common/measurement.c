#include "cli/common/measurement.h"
#include "cli/common/cells.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

/* An OpenCL engine gathers its own chunks, and uploads pieces this long without copying them. */
enum { UPLOAD_BATCH = 1 << 18 };

static stackdist_profiler *start_checker(const stackdist_profiler *checked,
                                         stackdist_profiler_options options) {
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

void fit_sizes(measurement *measured, const curve_request *request, const input *in,
               stackdist_profiler_options *options) {
    stackdist_sizes *sizes = measured->sizes;
    if (in->facts->block_size) {
        if (request->in_bytes && stackdist_sizes_has_counts(sizes))
            fail(EXIT_USAGE,
                 "%s has blocks, so a plain size could be blocks or bytes; give it a unit, as in "
                 "4096B, or leave out --bytes",
                 measured->path);
        check(stackdist_sizes_in_blocks(sizes, in->facts->block_size, &failure));
    } else if (request->in_bytes || stackdist_sizes_has_bytes(sizes)) {
        need_object_sizes(in, request->in_bytes ? "--bytes" : "a size in bytes");
        if (!request->in_bytes && stackdist_sizes_has_counts(sizes))
            fail(EXIT_USAGE, "--sizes mixes counts of objects with sizes in bytes");
        if (stackdist_sizes_has_shares(sizes) && !can_be_read_again(measured->path))
            fail(EXIT_USAGE, "a share of the bytes takes two passes, so the trace must be a file");
        check(stackdist_sizes_request_bytes(sizes, measured->curve, options, &failure));
        return;
    }
    if (in->facts->has_object_sizes && request->suggests_bytes && !another_process_speaks)
        note("%s: sizes count objects; --bytes, or a unit as in 1G, makes them bytes",
             measured->path);
    uint64_t largest = stackdist_sizes_largest(sizes);
    if (is_engine(options, "level") && !options->max_size)
        options->max_size = largest;
    if (options->max_size && largest > options->max_size)
        fail(EXIT_USAGE, "--sizes asks for %" PRIu64 ", which is past --max-size", largest);
}

stackdist_sizes *sizes_for(const char *list, const input *in) {
    stackdist_sizes *sizes = NULL;
    check(stackdist_sizes_parse(list, &sizes, &failure));
    if (in->facts->block_size)
        check(stackdist_sizes_in_blocks(sizes, in->facts->block_size, &failure));
    else if (stackdist_sizes_has_bytes(sizes))
        fail(EXIT_USAGE, "%s: here a size in bytes needs blocks, and this trace has keys",
             in->facts->name);
    return sizes;
}

static stackdist_status push_batch(stackdist_profiler *profiler, const stackdist_batch *batch,
                                   stackdist_writebacks *writebacks) {
    uint64_t *distances = writebacks ? reallocate(NULL, batch->count, sizeof *distances) : NULL;
    stackdist_status status = stackdist_profiler_push_objects(profiler, batch->keys, batch->sizes,
                                                              batch->count, distances, &failure);
    if (status == STACKDIST_OK && writebacks)
        check(stackdist_writebacks_push(writebacks, batch, distances, &failure));
    free(distances);
    return status;
}

static stackdist_profiler *start_opt(stackdist_profiler_options options) {
    options.policy = "opt";
    return start_profiler(&options);
}

static void start_writebacks(measurement *measured, const input *in,
                             const stackdist_profiler_options *options) {
    if (!in->facts->has_operations)
        fail(EXIT_USAGE,
             "%s: --writebacks needs reads and writes, and read as %s this trace has no operations",
             in->facts->name, in->facts->format);
    if (options->by_bytes)
        fail(EXIT_USAGE, "--writebacks cannot be combined with a curve by object bytes");
    stackdist_writebacks_destroy(measured->writebacks);
    check(stackdist_writebacks_create(options, &measured->writebacks, &failure));
}

void describe_measurement(measurement *measured, const input *in, const char *engine,
                          const char *hardware) {
    measured->format = in->facts->format;
    measured->block_size = in->facts->block_size;
    measured->engine = engine;
    snprintf(measured->hardware, sizeof measured->hardware, "%s", hardware);
}

static stackdist_status attempt(measurement *measured, const curve_request *request) {
    stackdist_profiler_options options = request->engine;
    stackdist_trace_options reading = request->reading;
    reading.hash_strings = true;
    reading.sample_rate = options.sample_rate;
    reading.sample_keys = options.sample_keys;
    reading.sample_seed = options.sample_seed;
    input in = open_input(measured->path, &reading);
    fit_sizes(measured, request, &in, &options);
    stackdist_curve_destroy(measured->curve);
    measured->curve = NULL;
    if (request->with_writebacks)
        start_writebacks(measured, &in, &options);
    stackdist_profiler *opt = request->with_opt ? start_opt(options) : NULL;
    /* `auto` goes by the trace's length, which the first batch shows. A GPU may fail, and only a
     * file can then be read again. */
    next_batch(&in);
    if (can_be_read_again(measured->path) && in.batch->progress > 0)
        options.expected_references = (uint64_t)((double)in.references / in.batch->progress);
    stackdist_profiler *profiler = start_profiler(&options);
    stackdist_profiler *checker = request->cross_check ? start_checker(profiler, options) : NULL;
    describe_measurement(measured, &in, stackdist_profiler_engine(profiler),
                         stackdist_profiler_hardware(profiler));

    stackdist_status status = STACKDIST_OK;
    do {
        if (checker)
            check(push_batch(checker, in.batch, NULL));
        if (opt)
            check(push_batch(opt, in.batch, NULL));
        status = push_batch(profiler, in.batch, measured->writebacks);
        stackdist_trace_prefer_batch_size(in.trace, stackdist_engine_uses_opencl(measured->engine)
                                                        ? UPLOAD_BATCH
                                                        : stackdist_profiler_batch_size(profiler));
    } while (status == STACKDIST_OK && next_batch(&in));
    if (status == STACKDIST_OK) {
        check_warmup(&in, &options);
        status = stackdist_profiler_curve(profiler, &measured->curve, &failure);
    }
    stackdist_profiler_destroy(profiler);
    if (status == STACKDIST_OK && opt)
        check(stackdist_profiler_curve(opt, &measured->opt_curve, &failure));
    stackdist_profiler_destroy(opt);
    close_input(&in);
    if (status == STACKDIST_OK && checker)
        compare_with(checker, measured);
    stackdist_profiler_destroy(checker);
    return status;
}

measurement measure_curve(const char *path, const curve_request *request) {
    measurement measured = {.path = path,
                            .warmup = request->engine.warmup,
                            .max_object_size = request->engine.max_object_size,
                            .policy = request->engine.policy ? request->engine.policy : "lru"};
    double start = seconds_now();
    curve_request now = *request;
    now.attempt = now.attempt ? now.attempt : attempt;
    check(stackdist_sizes_parse(now.size_list, &measured.sizes, &failure));
    if (now.in_bytes || stackdist_sizes_has_bytes(measured.sizes))
        now.reading.fields |= STACKDIST_FIELD_SIZES;
    if (now.with_writebacks)
        now.reading.fields |= STACKDIST_FIELD_OPERATIONS;
    stackdist_status status = now.attempt(&measured, &now);
    now.reading.notes = now.engine.notes = (stackdist_notes){0};
    if (status != STACKDIST_OK && is_engine(&now.engine, "auto") &&
        stackdist_engine_uses_opencl(measured.engine)) {
        note("falling back from %s to cpu: %s", measured.engine, failure.message);
        now.engine.engine = "cpu";
        now.reading.notes = request->reading.notes;
        status = now.attempt(&measured, &now);
    }
    check(status);
    if (stackdist_curve_byte_totals(measured.curve) && stackdist_sizes_has_shares(measured.sizes))
        check(now.attempt(&measured, &now));
    measured.seconds = seconds_now() - start;
    return measured;
}

void release_measurement(measurement *measured) {
    stackdist_curve_destroy(measured->curve);
    stackdist_curve_destroy(measured->opt_curve);
    stackdist_writebacks_destroy(measured->writebacks);
    stackdist_sizes_destroy(measured->sizes);
}

const char *size_unit(const measurement *measured) {
    if (stackdist_curve_byte_totals(measured->curve))
        return "bytes";
    return measured->block_size ? "blocks" : "keys";
}

void add_measurement_facts(stackdist_table *table, const measurement *measured) {
    const stackdist_curve *curve = measured->curve;
    add_trace_facts(table, measured->path, measured->format, measured->block_size);
    stackdist_table_fact(table, "size_unit", stackdist_text(size_unit(measured)));
    stackdist_table_fact(table, "engine", stackdist_text(measured->engine));
    stackdist_table_fact(table, "hardware", stackdist_text(measured->hardware));
    stackdist_table_fact(table, "warmup", stackdist_count(measured->warmup));
    stackdist_table_fact(table, "references", stackdist_count(stackdist_curve_references(curve)));
    stackdist_table_fact(table, "distinct_keys",
                         stackdist_count(stackdist_curve_distinct_keys(curve)));
    stackdist_table_fact(table, "policy", stackdist_text(measured->policy));
    const stackdist_sampling *sampling = stackdist_curve_sampling(curve);
    if (sampling) {
        stackdist_table_fact(table, "estimate", stackdist_text("SHARDS"));
        stackdist_table_fact(table, "sampled_keys", stackdist_count(sampling->keys));
        stackdist_table_fact(table, "sampled_references", stackdist_count(sampling->references));
        stackdist_table_fact(table, "least_reliable_size",
                             stackdist_count(sampling->least_reliable_size));
    }
    const stackdist_byte_totals *totals = stackdist_curve_byte_totals(curve);
    if (!totals)
        return;
    stackdist_table_fact(table, "requested_bytes", stackdist_count(totals->requested_bytes));
    stackdist_table_fact(table, "distinct_bytes", stackdist_count(totals->distinct_bytes));
    stackdist_table_fact(table, "largest_object", stackdist_count(totals->largest_object));
    stackdist_table_fact(table, "shrinks", stackdist_count(totals->shrinks));
    if (!measured->max_object_size)
        return;
    stackdist_table_fact(table, "max_object_size", stackdist_count(measured->max_object_size));
    stackdist_table_fact(table, "bypassed_references",
                         stackdist_count(totals->bypassed_references));
}
