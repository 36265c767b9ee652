/* A feed's chunks, parsed and taken through the stages on a pool's threads, and given in order. */
#ifndef SD_TRACE_READING_CHUNKS_H
#define SD_TRACE_READING_CHUNKS_H

#include "trace/records/feed.h"
#include "trace/records/reader.h"
#include "trace/stages/stages.h"

typedef struct sd_chunks sd_chunks;

/* The reader has been started. `before` counts what it has consumed. */
stackdist_status sd_chunks_create(const sd_reader *reader, sd_feed *feed, sd_pool *pool,
                                  sd_key_space *keys, const sd_counts *before, sd_chunks **chunks,
                                  stackdist_error *error);
void sd_chunks_destroy(sd_chunks *chunks);

/* Waits for a chunk, and returns how many are ready; 0 after the last. */
size_t sd_chunks_await(sd_chunks *chunks);

/* Counted from the first that has not been released. */
const sd_chunk *sd_chunk_at(const sd_chunks *chunks, size_t index);

/* Gives the first `count` back. The threads then work about `references` ahead. */
void sd_chunks_release(sd_chunks *chunks, size_t count, size_t references);

/* Only with a limit or SD_FIELD_COUNTS_MIDWAY: counts what the first chunk has up to the end of its
 * first `records`. `before` counts the chunks before it. */
stackdist_status sd_count_part_of_chunk(sd_chunks *chunks, size_t records, const sd_counts *before,
                                        sd_counts *counts, stackdist_error *error);

/* See sd_pipeline_is_orphaned. */
bool sd_chunks_are_orphaned(const sd_chunks *chunks);

#endif
