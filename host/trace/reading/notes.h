/* Telling the caller how a trace was read. */
#ifndef SD_TRACE_READING_NOTES_H
#define SD_TRACE_READING_NOTES_H

#include "trace/reading/piece.h"

/* Says nothing if the piece before, whose reading that was, was read in the same way. */
void sd_note_start(sd_piece *piece, const char *earlier_reading);
void sd_note_end(const sd_piece *piece);

/* For a caller that reads the operations. */
void sd_note_write_hits(const sd_piece *piece);

/* Once for a trace, if it had chunks_with_writes. */
void sd_note_writes(const sd_piece *piece);

/* As stackdist_trace_left_out. */
const char *sd_left_out(const sd_counts *counts, size_t index, uint64_t *count);

/* Says why a trace gave no reference. */
stackdist_status sd_fail_empty(const sd_counts *counts, const char *first_bad, const char *format,
                               stackdist_error *error);

#endif
