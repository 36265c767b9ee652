/* An Arrow stream, as a table whose batches are frames. */
#ifndef SD_TRACE_MEMORY_ARROW_H
#define SD_TRACE_MEMORY_ARROW_H

#include "stackdist/columns.h"
#include "trace/memory/producer.h"

/* Takes the stream over, even on failure. */
stackdist_status sd_open_arrow(struct ArrowArrayStream *stream, sd_producer **producer,
                               stackdist_error *error);

#endif
