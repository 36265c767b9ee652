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
    sd_pool *pool;      /* optional: threads on which this and the layers above it may work ahead */
    size_t ahead_bytes; /* about how much they may buffer in doing so; 0 for the default */
    bool may_stall;     /* a read may wait for any length of time, as on a pipe */
};

typedef struct sd_file_source {
    sd_source base;
    int descriptor;
    bool owns_descriptor;
    bool regular;
    bool is_folder; /* which cannot be read, but only put under a layer that lists it */
    /* Of a regular file, in which offsets count from `origin`: standard input may be partly read.
     */
    uint64_t origin;
    uint64_t size;
    uint64_t first; /* this and `end` bound the part that is read */
    uint64_t end;
    uint64_t position;
    atomic_bool abandoned; /* set by another thread, to end a read that waits on a pipe */
} sd_file_source;

/* The path "-" is standard input. */
stackdist_status sd_open_file(const char *path, sd_file_source **file, stackdist_error *error);

/* For a regular file that starts empty. Takes the descriptor over, even on failure. */
stackdist_status sd_adopt_descriptor(int descriptor, sd_file_source **file, stackdist_error *error);

/* NULL if the source is a layer over another. */
sd_file_source *sd_file_of(sd_source *source);

/* Without opening it: checks that a file can be read, and gives its size if it is regular. */
stackdist_status sd_look_at_file(const char *path, bool *regular, uint64_t *size,
                                 stackdist_error *error);

/* The part of closing that is safe whatever state the source is in. */
void sd_close_descriptor(const sd_file_source *file);

/* Reads all `length` bytes at `offset`, within a regular file's size. Any thread may call this. */
stackdist_status sd_read_file_at(const sd_file_source *file, uint64_t offset, char *data,
                                 size_t length, stackdist_error *error);

void sd_seek_file(sd_file_source *file, uint64_t offset);

#endif
