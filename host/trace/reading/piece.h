/* One file of a trace, or its data in memory, read as batches. */
#ifndef SD_TRACE_READING_PIECE_H
#define SD_TRACE_READING_PIECE_H

#include "trace/bytes/mapping.h"
#include "trace/memory/frames.h"
#include "trace/reading/batch.h"
#include "trace/reading/cutter.h"

enum { SD_FIRST_BAD_BYTES = 256 };

typedef struct sd_piece {
    const char *name;
    sd_key_space *keys;
    sd_pool *pool;
    bool is_followed;        /* by another piece */
    bool may_be_passed_over; /* if it has no records */

    bool is_empty; /* and so is passed over; it then has no dialect */
    const char *codec;
    sd_file_source *file; /* owned by the reader's input; NULL for data in memory */
    sd_reader reader;
    sd_cutter cutter;
    sd_frames frames;   /* in place of the cutter */
    sd_mapping mapping; /* in place of the chunks */
    sd_chunks *chunks;
    sd_cursor cursor;
    sd_batch batch;

    /* Of what has been given to the caller. */
    uint64_t references;
    double position;   /* in the file's bytes, or in rows */
    double chunks_end; /* the same, in whole chunks */
    sd_counts counts;
    sd_unknown_size_counts unknown_sizes;
    char first_bad[SD_FIRST_BAD_BYTES];
    uint64_t first_null_row;
    sd_excerpt first_unmodelled;
    stackdist_error failure; /* is given after the references before it */
} sd_piece;

/* Takes a zeroed piece with its first five fields set, and its reader's options and scanner. It is
 * closed even if this fails. Errors here do not name the file. */
stackdist_status sd_piece_open(sd_piece *piece, const char *path, stackdist_error *error);

/* The same, for a piece whose reader has a producer. Closing the piece closes that. */
stackdist_status sd_piece_open_memory(sd_piece *piece, stackdist_error *error);

/* Gives `count` references, or fewer at the end of the piece or of a frame. `are_last` is whether
 * no more will be asked for. `room` is NULL, or memory to use for the keys. */
stackdist_status sd_piece_read(sd_piece *piece, size_t count, bool are_last, uint64_t *room,
                               stackdist_batch *batch, stackdist_error *error);

/* What lies before the last reference that was read, and is not yet in piece->counts. */
stackdist_status sd_piece_pending_counts(sd_piece *piece, sd_counts *counts,
                                         stackdist_error *error);

/* For a piece that will be read no further, unless its last read had `are_last`. What lies after
 * the last reference that was read is neither counted nor an error. */
stackdist_status sd_piece_count_to_cursor(sd_piece *piece, stackdist_error *error);

/* Ends the work that goes on ahead of the caller. The latest batch stays valid. */
void sd_piece_stop(sd_piece *piece);

void sd_piece_close(sd_piece *piece);

#endif
