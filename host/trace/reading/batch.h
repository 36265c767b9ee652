/* The memory of the batch that the caller sees, and filling it from chunks. */
#ifndef SD_TRACE_READING_BATCH_H
#define SD_TRACE_READING_BATCH_H

#include "trace/reading/chunks.h"
#include "trace/stages/expand.h"

/* Starts zeroed. */
typedef struct sd_batch {
    sd_pages memory;
    sd_columns columns;
} sd_batch;

/* Empties the batch, and makes room. `fields` is a sum of stackdist_field; those that the trace
 * lacks are given their defaults. */
stackdist_status sd_batch_prepare(sd_batch *batch, const sd_dialect *dialect, uint32_t fields,
                                  size_t capacity, stackdist_error *error);

/* Expands the ready chunks into the batch, until that has `most` references or a chunk has failed.
 * `*cursor` is in the first chunk. Sets `*last` to the last chunk that it took from, and leaves the
 * cursor in that. */
stackdist_status sd_batch_fill(sd_batch *batch, size_t most, const sd_chunks *chunks, size_t ready,
                               const sd_dialect *dialect, sd_key_space *keys, sd_pool *pool,
                               sd_cursor *cursor, size_t *last, stackdist_error *error);

/* And those of changes of TTL. */
void sd_batch_clear_sizes_of_deletes(const sd_batch *batch);

stackdist_batch sd_batch_view(const sd_batch *batch, uint32_t fields);

#endif
