/* A layer that gives the files of a DynamoRIO trace as one stream of sd_access. */
#ifndef SD_TRACE_DRMEMTRACE_MERGE_H
#define SD_TRACE_DRMEMTRACE_MERGE_H

#include "trace/drmemtrace/thread_file.h"

/* The input reads the one file. */
stackdist_status sd_merge_one_file(sd_input *input, stackdist_error *error);

/* The input's source is the folder at `path`, and gets the size of all its files. `codec` is as in
 * the trace's options, and outlives the input. */
stackdist_status sd_merge_folder(sd_input *input, const char *path, const char *codec,
                                 stackdist_error *error);

/* NULL unless the input's top layer is a merge. Names and headers may be read on any thread. */
const sd_thread_files *sd_merged_files(const sd_input *input);

#endif
