/* A trace's batches as a key-value cache or a breakdown sees them, as text. */
#ifndef TESTS_SUPPORT_REQUESTS_H
#define TESTS_SUPPORT_REQUESTS_H

#include "support/shell.h"
#include "trace/trace.h"

/* The options of a run that models any cache, with these in addition. */
#define FOR_A_RUN(more_fields, ...)                                                                \
    ((stackdist_trace_options){.struct_size = sizeof(stackdist_trace_options),                     \
                               .fields = SD_FIELD_ANY_CACHE | (more_fields),                       \
                               .hash_strings = true,                                               \
                               .flags_in_messages = true,                                          \
                               __VA_ARGS__})

/* Reads the trace to its end, and closes it. Requests have "; " between them. Each is its operation
 * (R, W, F, D or E) if those are in use, its key's order of appearance from 1, and then whichever
 * it has of /size, @time, +TTL or +keep, and #group:name. Times are in seconds. An error comes
 * last. The caller frees the text. */
char *requests_in(stackdist_trace *trace);

/* The notes of the latest reading below. */
extern note_log request_notes;

/* The file `t` must give these requests on the careful path, and on the fast one in any chunks. */
void assert_file_requests(stackdist_trace_options options, const char *wanted);
void assert_requests(const char *text, stackdist_trace_options options, const char *wanted);

void assert_requests_refused(const char *text, stackdist_trace_options options, const char *words);

#endif
