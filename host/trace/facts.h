/* Telling the caller how a trace was read, in its facts and in notes. */
#ifndef SD_TRACE_FACTS_H
#define SD_TRACE_FACTS_H

#include "trace/records/format.h"

/* The facts have their name and codec already. */
void sd_describe_start(sd_reader *reader, uint64_t file_size, stackdist_trace_facts *facts);
void sd_describe_end(const sd_reader *reader, stackdist_trace_facts *facts);

/* Says why a trace gave no reference. */
stackdist_status sd_fail_empty(const sd_reader *reader, stackdist_error *error);

#endif
