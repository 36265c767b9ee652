/* A stream of bytes: a file, or a decoder reading another stream. */
#ifndef SD_TRACE_BYTES_SOURCE_H
#define SD_TRACE_BYTES_SOURCE_H

#include <stdatomic.h>

#include "base/pool.h"

typedef struct sd_source sd_source;

struct sd_source {
    /* Reads at least one byte; none only at the end. */
    stackdist_status (*read)(sd_source *source, char *data, size_t capacity, size_t *got,
                             stackdist_error *error);
    void (*close)(sd_source *source);
    /* How many bytes of the file went into what has been read. */
    double file_bytes;
    sd_pool *pool;  /* optional: threads on which this and the layers above it may work ahead */
    bool may_stall; /* a read may wait for any length of time, as on a pipe */
};

typedef struct sd_file_source {
    sd_source base;
    int descriptor;
    bool owns_descriptor;
    bool regular;
    uint64_t size;         /* of a regular file */
    uint64_t left;         /* that may still be read */
    atomic_bool abandoned; /* set by another thread, to end a read that waits on a pipe */
} sd_file_source;

/* The path "-" is standard input. */
stackdist_status sd_open_file(const char *path, sd_file_source **file, stackdist_error *error);

#endif
