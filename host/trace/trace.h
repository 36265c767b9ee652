/* What stackdist-mpi needs of a trace, beyond its public functions. */
#ifndef SD_TRACE_TRACE_H
#define SD_TRACE_TRACE_H

#include "trace/records/sink.h"

/* A trace's sink. Use it only before the first read, or after the last. */
sd_sink *sd_trace_sink(stackdist_trace *trace);

#endif
