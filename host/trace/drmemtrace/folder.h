/* Finding the files of a DynamoRIO trace in a folder, or in its subfolder `trace`. */
#ifndef SD_TRACE_DRMEMTRACE_FOLDER_H
#define SD_TRACE_DRMEMTRACE_FOLDER_H

#include <sys/stat.h>

#include "trace/drmemtrace/thread_file.h"

/* Lists at least one, in order of name, each closed and with its header read. The caller releases
 * the list even after a failure. */
stackdist_status sd_list_thread_files(const char *folder, const char *codec, sd_thread_files *files,
                                      stackdist_error *error);

/* Whether a file is one of those that reading the folder would read. */
bool sd_is_thread_file_of(const char *folder, const struct stat *wanted);

#endif
