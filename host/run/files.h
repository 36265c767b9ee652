/* Output files that appear whole or not at all: each is written under another name, and renamed
 * when the run has succeeded. */
#ifndef SD_RUN_FILES_H
#define SD_RUN_FILES_H

#include <limits.h>
#include <stdatomic.h>
#include <stdio.h>

#include "base/error.h"

enum { SD_MAX_FILES = 4 };

typedef struct sd_output_file {
    FILE *stream;
    const char *path;
    char target[PATH_MAX]; /* `path`, with links followed */
    char unfinished[PATH_MAX + 48];
    atomic_bool is_unfinished; /* never for a device or a pipe, which is written directly */
} sd_output_file;

/* Starts zeroed, but for the first three. */
typedef struct sd_files {
    FILE *callers_stream;
    const char *const *inputs; /* no output may replace these */
    size_t input_count;
    sd_output_file items[SD_MAX_FILES];
    size_t count;
} sd_files;

/* Gives the caller's stream, which may be NULL, if `path` is NULL or "-". Call it before the work,
 * so that a bad path fails at once. */
stackdist_status sd_create_file(sd_files *files, const char *path, FILE **stream,
                                stackdist_error *error);

/* Fails if a write to `stream` has. For commands that stream. */
stackdist_status sd_check_written(const sd_files *files, FILE *stream, stackdist_error *error);

/* Closes every file, and only then gives each its name. */
stackdist_status sd_finish_files(sd_files *files, stackdist_error *error);

/* Safe in a signal handler. */
void sd_discard_unfinished_files(sd_files *files);

/* Closes and discards whatever has not been finished. */
void sd_abandon_files(sd_files *files);

#endif
