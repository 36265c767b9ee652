/* Data in memory as a trace, and a trace as columns. See "Data in memory" in docs/formats.md. */
#ifndef STACKDIST_COLUMNS_H
#define STACKDIST_COLUMNS_H

#include "stackdist/trace.h"

#ifdef __cplusplus
extern "C" {
#endif

/* From the Arrow C stream interface. */
struct ArrowArrayStream;

/* Arrays with an element for each row. Unlike stackdist_batch, this may grow at its end. */
typedef struct stackdist_columns {
    size_t struct_size;
    size_t count;
    const uint64_t *keys;
    /* In place of `keys`: row i has the bytes of `strings` from string_offsets[i] up to
     * string_offsets[i + 1]. A string is never taken for a number, and may hold any bytes. */
    const char *strings;
    const uint64_t *string_offsets;

    /* These may be NULL. */
    const uint8_t *nulls;      /* a nonzero byte marks a row with no key, which is left out */
    const uint64_t *sizes;     /* of objects, in bytes */
    const uint8_t *operations; /* each a stackdist_operation */
    const uint32_t *processors;

    /* As in stackdist_batch. Reading sets them, and opening ignores them. */
    const uint64_t *numbers;
    double progress;

    /* For a run (run.h). These may be NULL too. */
    const uint64_t *times; /* in nanoseconds */
    /* Of a write or a STACKDIST_EXPIRE, in nanoseconds. 0 is no expiry, and UINT64_MAX leaves the
     * expiry as it is. */
    const uint64_t *ttls;
    const uint32_t *groups; /* `group_by` calls this column "group" */
} stackdist_columns;

#define STACKDIST_COLUMNS_INIT STACKDIST_OPTIONS_INIT(stackdist_columns)

/* The arrays stay the caller's, and must not change until the trace is closed. With `by_address`,
 * the keys are addresses. Options that describe a file or a table are refused. */
STACKDIST_API stackdist_status stackdist_trace_open_columns(const stackdist_columns *columns,
                                                            const stackdist_trace_options *options,
                                                            stackdist_trace **trace,
                                                            stackdist_error *error);

/* The stream is one column of keys, or a struct that is read as a table with a header. The trace
 * takes the stream over, even on failure, and sets stream->release to NULL. Its callbacks, and
 * those of its arrays, run only within calls on the trace, and on the calling thread. */
STACKDIST_API stackdist_status stackdist_trace_open_arrow(struct ArrowArrayStream *stream,
                                                          const stackdist_trace_options *options,
                                                          stackdist_trace **trace,
                                                          stackdist_error *error);

/* As stackdist_trace_read, for any trace. The columns have `keys`, and no strings or nulls. */
STACKDIST_API stackdist_status stackdist_trace_read_columns(stackdist_trace *trace,
                                                            const stackdist_columns **columns,
                                                            stackdist_error *error);

#ifdef __cplusplus
}
#endif
#endif
