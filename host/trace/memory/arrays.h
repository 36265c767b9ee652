/* The caller's C arrays, as one frame. */
#ifndef SD_TRACE_MEMORY_ARRAYS_H
#define SD_TRACE_MEMORY_ARRAYS_H

#include "stackdist/columns.h"
#include "trace/memory/producer.h"

stackdist_status sd_open_arrays(const stackdist_columns *columns, sd_producer **producer,
                                stackdist_error *error);

#endif
