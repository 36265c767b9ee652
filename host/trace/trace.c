/* The public handle: opens a trace, and hands out its batches. */
#include "trace/trace.h"

#include <stdlib.h>

#include "base/memory.h"
#include "base/ring.h"
#include "stackdist/machine.h"
#include "trace/bytes/layers.h"
#include "trace/bytes/mapping.h"
#include "trace/detect.h"
#include "trace/facts.h"
#include "trace/formats/formats.h"
#include "trace/records/part.h"
#include "trace/records/reader.h"
#include "trace/slot.h"

enum { LEAST_BATCH = 1 << 15, MOST_BATCH = 1 << 23 };

struct stackdist_trace {
    char *name;
    stackdist_trace_options options;
    stackdist_trace_facts facts;
    sd_file_source *file; /* owned by the reader's input */
    sd_reader reader;
    uint64_t references;
    stackdist_error failure;
    atomic_size_t batch_size;
    sd_mapping mapping;
    bool reads_ahead;
    sd_ring pipeline;
    const sd_batch_slot *current;
    sd_batch_slot slots[SD_RING_SLOTS];
};

static stackdist_status name_the_file(const stackdist_trace *trace, stackdist_status status,
                                      stackdist_error *error) {
    if (status != STACKDIST_OK && error)
        sd_set_error(error, status, "%s: %s", trace->name, error->message);
    return status;
}

static double progress_of(const stackdist_trace *trace) {
    uint64_t size = trace->file->size;
    uint64_t limit = trace->options.limit;
    double by_bytes = size ? sd_input_file_bytes(&trace->reader.input) / (double)size : -1;
    double by_limit = limit ? (double)trace->references / (double)limit : -1;
    return SD_MIN(SD_MAX(by_bytes, by_limit), 1);
}

static size_t next_batch_size(const stackdist_trace *trace) {
    uint64_t limit = trace->options.limit ? trace->options.limit : UINT64_MAX;
    size_t size = atomic_load(&trace->batch_size);
    return SD_MIN(size, limit - trace->references);
}

static void view_mapping(stackdist_trace *trace, sd_batch_slot *next) {
    size_t total = trace->mapping.size / sizeof(uint64_t);
    size_t count = SD_MIN(next_batch_size(trace), total - trace->references);
    sd_mapping_forget_before(&trace->mapping, trace->references * sizeof(uint64_t));
    next->batch = (stackdist_batch){
        .count = count, .keys = (const uint64_t *)trace->mapping.data + trace->references};
    if (trace->options.fields & STACKDIST_FIELD_NUMBERS)
        next->batch.numbers = next->batch.keys;
    trace->references += count;
    next->batch.progress =
        (double)trace->references /
        (double)SD_MIN(total, trace->options.limit ? trace->options.limit : total);
}

static stackdist_status fill(stackdist_trace *trace, sd_batch_slot *next, stackdist_error *error) {
    size_t capacity = next_batch_size(trace);
    if (capacity > next->capacity)
        SD_TRY(
            sd_size_slot(next, sd_round_up(capacity, LEAST_BATCH), trace->options.fields, error));
    sd_sink *sink = &trace->reader.sink;
    bool has_sizes = trace->facts.has_object_sizes || trace->facts.has_lengths;
    sink->keys = next->keys;
    sink->sizes = has_sizes ? next->sizes : NULL;
    sink->numbers = next->numbers;
    sink->processors = trace->facts.has_processors ? next->processors : NULL;
    sink->operations = trace->facts.has_operations ? next->operations : NULL;
    sink->count = 0;
    sink->capacity = capacity;
    /* The references before a bad record go out first, and the error next. */
    if (trace->failure.status == STACKDIST_OK)
        sd_reader_fill(&trace->reader, &trace->failure);
    if (sink->count == 0)
        SD_TRY(sd_pass_error(&trace->failure, error));
    trace->references += sink->count;
    if (trace->references == 0 && !trace->options.may_be_empty)
        return sd_fail_empty(&trace->reader, error);
    next->batch = (stackdist_batch){
        .count = sink->count,
        .keys = sink->keys,
        .progress = progress_of(trace),
        .sizes = next->sizes,
        .operations = next->operations,
        .processors = next->processors,
        .numbers = sink->numbers,
    };
    return STACKDIST_OK;
}

static bool produce(void *context, size_t index) {
    stackdist_trace *trace = context;
    sd_batch_slot *next = &trace->slots[index];
    next->batch.count = 0;
    if (trace->mapping.data)
        view_mapping(trace, next);
    else
        name_the_file(trace, fill(trace, next, &next->failure), &next->failure);
    return next->batch.count > 0;
}

static stackdist_status start(stackdist_trace *trace, const char *path, stackdist_error *error) {
    const stackdist_trace_options *options = &trace->options;
    sd_reader *reader = &trace->reader;
    sd_file_source *file = NULL;
    reader->options = options;
    SD_TRY(sd_open_file(path, &file, error));
    SD_TRY(sd_input_open(&reader->input, &file->base, error));
    SD_TRY(sd_unwrap_compression(&reader->input, options->codec, &trace->facts.codec, error));
    SD_TRY(sd_choose_format(reader, path, error));
    SD_TRY(sd_reader_start(reader, error));
    if (options->part_count > 1)
        SD_TRY(sd_seek_part(reader, file, options->part, options->part_count, error));
    trace->file = file;
    trace->facts.name = trace->name;
    sd_describe_start(reader, file->size, &trace->facts);

    atomic_init(&trace->batch_size, LEAST_BATCH);
    if (options->map_file && options->part_count <= 1 && reader->format == &sd_u64_format &&
        reader->input.source == &file->base &&
        (options->fields & ~(uint32_t)STACKDIST_FIELD_NUMBERS) == 0 && reader->block_size == 0 &&
        file->size % sizeof(uint64_t) == 0)
        sd_map_file(file, &trace->mapping);
    uint64_t threads = options->threads ? options->threads : stackdist_usable_cores();
    if (threads > 1 && reader->input.source != &file->base)
        SD_TRY(sd_add_read_ahead(&reader->input, error));
    trace->reads_ahead =
        threads > 1 && !trace->mapping.data && !(options->fields & STACKDIST_FIELD_NAMES);
    return STACKDIST_OK;
}

stackdist_status stackdist_trace_open(const char *path, const stackdist_trace_options *options,
                                      stackdist_trace **trace, stackdist_error *error) {
    SD_TRY(SD_ALLOCATE(*trace, 1, error));
    stackdist_trace *made = *trace;
    stackdist_status status = sd_read_options(&made->options, sizeof made->options, options, error);
    if (status == STACKDIST_OK)
        status = sd_copy_text(strcmp(path, "-") == 0 ? "standard input" : path, &made->name, error);
    if (status == STACKDIST_OK)
        status = name_the_file(made, start(made, path, error), error);
    if (status != STACKDIST_OK) {
        stackdist_trace_close(made);
        *trace = NULL;
    }
    return status;
}

stackdist_status stackdist_trace_read(stackdist_trace *trace, const stackdist_batch **batch,
                                      stackdist_error *error) {
    if (!trace->current)
        sd_ring_start(&trace->pipeline, produce, trace, trace->reads_ahead);
    if (!trace->current || trace->current->batch.count > 0) {
        trace->current = &trace->slots[sd_ring_next(&trace->pipeline)];
        /* The reading thread has then finished, so its counts are safe to read. */
        if (trace->current->batch.count == 0 && trace->current->failure.status == STACKDIST_OK)
            sd_describe_end(&trace->reader, &trace->facts);
    }
    *batch = &trace->current->batch;
    return sd_pass_error(&trace->current->failure, error);
}

void stackdist_trace_prefer_batch_size(stackdist_trace *trace, size_t count) {
    atomic_store(&trace->batch_size, SD_MIN(SD_MAX(count, LEAST_BATCH), MOST_BATCH));
}

const stackdist_trace_facts *stackdist_trace_describe(const stackdist_trace *trace) {
    return &trace->facts;
}

const char *stackdist_trace_key_name(const stackdist_trace *trace, uint64_t key, size_t *length) {
    if (!(trace->options.fields & STACKDIST_FIELD_NAMES))
        return NULL;
    return sd_name_text(&trace->reader.sink.names, key, length);
}

sd_sink *sd_trace_sink(stackdist_trace *trace) {
    return &trace->reader.sink;
}

void stackdist_trace_close(stackdist_trace *trace) {
    if (!trace)
        return;
    if (trace->file)
        atomic_store(&trace->file->abandoned, true);
    sd_ring_stop(&trace->pipeline);
    sd_unmap_file(&trace->mapping);
    sd_input_close(&trace->reader.input);
    sd_reader_stop(&trace->reader);
    for (size_t i = 0; i < SD_RING_SLOTS; i++)
        sd_pages_release(&trace->slots[i].memory);
    free(trace->name);
    free(trace);
}
