/* Reading a trace file or pipe as batches of references, in memory that does not grow with it. */
#ifndef STACKDIST_TRACE_H
#define STACKDIST_TRACE_H

#include "stackdist/status.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef struct stackdist_trace stackdist_trace;

typedef struct stackdist_trace_options {
    size_t struct_size;
    /* "auto" (the default) or a name from stackdist_format_name. */
    const char *format;
    /* Stops after this many references. 0 means all. */
    uint64_t limit;
    /* With more than one, a second thread reads ahead. 0 means stackdist_usable_cores(). */
    uint64_t threads;
    stackdist_notes notes;
} stackdist_trace_options;

#define STACKDIST_TRACE_OPTIONS_INIT                                                               \
    { .struct_size = sizeof(stackdist_trace_options) }

/* Owned by the trace; later versions may add fields at the end. */
typedef struct stackdist_batch {
    size_t count; /* 0 at the end of the trace */
    const uint64_t *keys;
    double progress; /* the share of the trace read, from 0 to 1; negative if unknown */
} stackdist_batch;

/* The path "-" is standard input. */
STACKDIST_API stackdist_status stackdist_trace_open(const char *path,
                                                    const stackdist_trace_options *options,
                                                    stackdist_trace **trace,
                                                    stackdist_error *error);

/* The next batch, valid until the next read. A trace with no references is an error. */
STACKDIST_API stackdist_status stackdist_trace_read(stackdist_trace *trace,
                                                    const stackdist_batch **batch,
                                                    stackdist_error *error);

/* The format being read, never "auto". */
STACKDIST_API const char *stackdist_trace_format(const stackdist_trace *trace);

STACKDIST_API void stackdist_trace_close(stackdist_trace *trace);

/* The formats, counted from 0; NULL past the last. */
STACKDIST_API const char *stackdist_format_name(size_t index);

#ifdef __cplusplus
}
#endif
#endif
