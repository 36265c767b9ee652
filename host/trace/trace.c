/* The public handle: opens a trace, and hands out its batches. */
#include "stackdist/trace.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "base/memory.h"
#include "base/pipeline.h"
#include "stackdist/machine.h"
#include "trace/reader.h"

enum { BATCH_REFERENCES = 1 << 15 };

typedef struct slot {
    stackdist_batch batch;
    stackdist_error failure;
    uint64_t keys[BATCH_REFERENCES];
} slot;

struct stackdist_trace {
    char *name;
    stackdist_trace_options options;
    sd_file_source *file; /* owned by the reader's input */
    const sd_format *format;
    sd_reader reader;
    uint64_t references;
    sd_pipeline pipeline;
    const slot *current;
    slot slots[SD_PIPELINE_SLOTS];
};

static stackdist_status name_the_file(const stackdist_trace *trace, stackdist_status status,
                                      stackdist_error *error) {
    if (status != STACKDIST_OK && error)
        sd_set_error(error, status, "%s: %s", trace->name, error->message);
    return status;
}

static double progress_of(const stackdist_trace *trace) {
    const sd_file_source *file = trace->file;
    double by_bytes = file->size ? (double)file->position / (double)file->size : -1;
    double by_limit =
        trace->options.limit ? (double)trace->references / (double)trace->options.limit : -1;
    return SD_MIN(SD_MAX(by_bytes, by_limit), 1);
}

static stackdist_status fill(stackdist_trace *trace, slot *next, stackdist_error *error) {
    uint64_t limit = trace->options.limit ? trace->options.limit : UINT64_MAX;
    size_t capacity = SD_MIN(BATCH_REFERENCES, limit - trace->references);
    size_t count = 0;
    if (capacity > 0)
        SD_TRY(trace->format->read(&trace->reader, next->keys, capacity, &count, error));
    trace->references += count;
    if (trace->references == 0)
        return SD_FAIL(error, STACKDIST_ERROR_INPUT, "the trace has no references");
    next->batch = (stackdist_batch){count, next->keys, progress_of(trace)};
    return STACKDIST_OK;
}

static bool produce(void *context, size_t index) {
    stackdist_trace *trace = context;
    slot *next = &trace->slots[index];
    next->batch.count = 0;
    name_the_file(trace, fill(trace, next, &next->failure), &next->failure);
    return next->batch.count > 0;
}

static stackdist_status start(stackdist_trace *trace, const char *path, stackdist_error *error) {
    const stackdist_trace_options *options = &trace->options;
    SD_TRY(sd_open_file(path, &trace->file, error));
    SD_TRY(sd_input_open(&trace->reader.input, &trace->file->base, error));
    SD_TRY(sd_choose_format(&trace->reader, options->format, path, &trace->format, error));
    bool detected = !options->format || strcasecmp(options->format, "auto") == 0;
    if (detected && trace->reader.input.end_offset + trace->file->size > 0)
        sd_note(&options->notes, "%s: reading as %s", trace->name, trace->format->name);
    uint64_t threads = options->threads ? options->threads : stackdist_usable_cores();
    sd_pipeline_start(&trace->pipeline, produce, trace, threads > 1);
    return STACKDIST_OK;
}

stackdist_status stackdist_trace_open(const char *path, const stackdist_trace_options *options,
                                      stackdist_trace **trace, stackdist_error *error) {
    SD_TRY(SD_ALLOCATE(*trace, 1, error));
    stackdist_trace *made = *trace;
    sd_names_init(&made->reader.names);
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
    if (!trace->current || trace->current->batch.count > 0)
        trace->current = &trace->slots[sd_pipeline_next(&trace->pipeline)];
    *batch = &trace->current->batch;
    return sd_pass_error(&trace->current->failure, error);
}

const char *stackdist_trace_format(const stackdist_trace *trace) {
    return trace->format->name;
}

void stackdist_trace_close(stackdist_trace *trace) {
    if (!trace)
        return;
    if (trace->file)
        atomic_store(&trace->file->abandoned, true);
    sd_pipeline_stop(&trace->pipeline);
    sd_input_close(&trace->reader.input);
    sd_names_release(&trace->reader.names);
    free(trace->name);
    free(trace);
}
