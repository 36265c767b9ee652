/* Page references held in memory, so that the paging models (cluster.h, swap.h) can run on them
 * many times. Each of its programs has a node or a processor of its own. It takes up to six bytes a
 * reference, for at most STACKDIST_MAX_HELD_REFERENCES. */
#ifndef STACKDIST_PAGE_TRACE_H
#define STACKDIST_PAGE_TRACE_H

#include "stackdist/profiler.h"
#include "stackdist/trace.h"

#ifdef __cplusplus
extern "C" {
#endif

#define STACKDIST_MAX_NODES 1024

typedef struct stackdist_page_trace stackdist_page_trace;

/* It is fed from `source_count` traces. With one, each of its processors is a program, in order of
 * their numbers, and all have one address space. With several, each is a program, whose pages are
 * its own, except that those numbered below `shared_pages` are common to all. */
STACKDIST_API stackdist_status stackdist_page_trace_create(size_t source_count,
                                                           uint64_t shared_pages,
                                                           stackdist_page_trace **trace,
                                                           stackdist_error *error);

/* Keys are pages. The batch's operations, processors and numbers are used if it has them. After a
 * failure, only destroy the trace. */
STACKDIST_API stackdist_status stackdist_page_trace_push(stackdist_page_trace *trace, size_t source,
                                                         const stackdist_batch *batch,
                                                         stackdist_error *error);

/* Ends the pushing. Any number of threads may then run models on the trace. */
STACKDIST_API stackdist_status stackdist_page_trace_finish(stackdist_page_trace *trace,
                                                           stackdist_error *error);

STACKDIST_API size_t stackdist_page_trace_programs(const stackdist_page_trace *trace);
STACKDIST_API uint64_t stackdist_page_trace_pages(const stackdist_page_trace *trace);

STACKDIST_API void stackdist_page_trace_destroy(stackdist_page_trace *trace);

#ifdef __cplusplus
}
#endif
#endif
