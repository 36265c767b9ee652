/* One file of a DynamoRIO trace. */
#ifndef SD_TRACE_DRMEMTRACE_THREAD_FILE_H
#define SD_TRACE_DRMEMTRACE_THREAD_FILE_H

#include "trace/drmemtrace/entries.h"

typedef struct sd_thread_file {
    char *path;       /* NULL if this is the only file, and came open */
    const char *name; /* within the path */
    uint64_t size;
    double consumed; /* about how many of those bytes */
    const char *codec;
    sd_thread_header header;
    sd_input input; /* without a source while the file is closed */
    sd_translator translator;
} sd_thread_file;

/* Starts zeroed. */
typedef struct sd_thread_files {
    sd_thread_file *items;
    size_t count;
    size_t capacity;
} sd_thread_files;

/* Opens the path, unless the input is open already, and reads the header without consuming it.
 * `codec` is as in the trace's options. Errors do not name the file. */
stackdist_status sd_open_thread_file(sd_thread_file *file, const char *codec,
                                     stackdist_error *error);

void sd_release_thread_files(sd_thread_files *files);

#endif
