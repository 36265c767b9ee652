/* A rank's share of the input: a part of one file, or some of an ordered list of pieces. */
#ifndef SD_MPI_PROGRAM_SHARE_H
#define SD_MPI_PROGRAM_SHARE_H

#include "cli/common/input.h"

typedef struct share {
    bool empty;
    /* Open even if the share is empty: it knows the format, and at the end all the names. */
    input in;
} share;

/* The options' limit is on the whole share. Every rank calls these together. */
share open_part(const char *path, const stackdist_trace_options *options);
share open_pieces(const stackdist_trace_options *options);

/* Moves own->in.batch on; false at the end. */
bool next_of_share(share *own);

/* Reads the share, up to `most` references or its first error, and closes it. */
uint64_t count_share(share own, uint64_t most);

#endif
