/* For commands whose result is a trace. */
#ifndef CLI_COMMON_TRACE_OUTPUT_H
#define CLI_COMMON_TRACE_OUTPUT_H

#include "cli/common/output.h"

void declare_writing_options(arguments *line, output *out, stackdist_writer_options *options);

stackdist_writer *start_writer(const output *out, stackdist_writer_options *options);
void write_references(const output *out, stackdist_writer *writer, const stackdist_batch *batch);
/* Destroys the writer. */
void finish_writer(const output *out, stackdist_writer *writer);

#endif
