/* Where a trace's chunks come from: a file, or data in memory. */
#ifndef SD_TRACE_RECORDS_FEED_H
#define SD_TRACE_RECORDS_FEED_H

#include "trace/records/chunk.h"

typedef struct sd_feed sd_feed;

struct sd_feed {
    /* Sets out chunk `number`, in order and on any thread. `*position` is how much of the input it
     * took to come to its end. After a failure, the text has the whole records that came before. */
    stackdist_status (*cut)(sd_feed *feed, uint64_t number, sd_text *text, double *position,
                            stackdist_error *error);
    /* Fills a text that `cut` left unread, on the thread that parses it. */
    stackdist_status (*load)(const sd_feed *feed, sd_text *text, stackdist_error *error);
    /* NULL, or the work that only the consumer's thread may do. The chunks before `released` are
     * done with. Prepares those before `wanted`, and returns how many may now be cut in all. */
    uint64_t (*supply)(sd_feed *feed, uint64_t released, uint64_t wanted);
    size_t chunk_size; /* in bytes */
    bool cuts_without_reading;
    bool may_stall;
};

#endif
