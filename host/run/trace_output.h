/* For commands whose result is a trace. With nowhere to write, the run keeps its keys. */
#ifndef SD_RUN_TRACE_OUTPUT_H
#define SD_RUN_TRACE_OUTPUT_H

#include "run/output.h"
#include "stackdist/writer.h"

typedef struct sd_trace_output {
    stackdist_writer_options options;
    stackdist_writer *writer; /* the command destroys it */
} sd_trace_output;

void sd_declare_writing_options(sd_run *run, sd_trace_output *out);

stackdist_status sd_start_writing(sd_run *run, sd_trace_output *out, stackdist_error *error);
stackdist_status sd_write_references(sd_run *run, sd_trace_output *out,
                                     const stackdist_batch *batch, stackdist_error *error);
stackdist_status sd_finish_writing(sd_run *run, sd_trace_output *out, stackdist_error *error);

#endif
