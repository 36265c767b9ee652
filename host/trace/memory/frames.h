/* A producer's frames, as a feed of chunks or as batches that need no parsing. */
#ifndef SD_TRACE_MEMORY_FRAMES_H
#define SD_TRACE_MEMORY_FRAMES_H

#include "trace/memory/producer.h"
#include "trace/records/feed.h"

typedef struct sd_queued_frame sd_queued_frame;

typedef struct sd_frames {
    sd_feed feed;
    const sd_reader *reader;

    /* The consumer's. */
    sd_queued_frame *oldest;
    sd_queued_frame *newest;
    uint64_t rows; /* of all the frames so far */
    uint64_t rows_lent;
    bool lends;
    uint64_t chunk_count;
    bool ended;
    stackdist_error failure; /* comes after all the frames */

    const sd_queued_frame *cutting; /* the first stage's */
} sd_frames;

/* The reader has a producer, and has been started. */
sd_frames sd_frames_of(const sd_reader *reader, size_t chunk_size);

/* While the producer's arrays can serve as they are, points the batch at up to `count` more rows.
 * Once this has returned false, the remaining rows come from the feed. */
bool sd_frames_lend(sd_frames *frames, size_t count, stackdist_batch *batch);

/* No chunk may be on its way. The frames may be zeroed. */
void sd_frames_release(sd_frames *frames);

#endif
