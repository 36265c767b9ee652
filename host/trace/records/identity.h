/* Keys in a form that means the same to every reader of a trace.
 *
 * Each reader numbers strings and volumes as it meets them, so such keys are packed with the names
 * behind them. Traces with neither pack as the keys themselves.
 */
#ifndef SD_TRACE_RECORDS_IDENTITY_H
#define SD_TRACE_RECORDS_IDENTITY_H

#include "trace/records/sink.h"

typedef struct sd_bytes {
    char *data;
    size_t length;
    size_t capacity;
} sd_bytes;

stackdist_status sd_bytes_append(sd_bytes *bytes, const void *data, size_t length,
                                 stackdist_error *error);

/* Appends the keys to `packed`. */
stackdist_status sd_pack_keys(const sd_sink *sink, const uint64_t *keys, size_t count,
                              sd_bytes *packed, stackdist_error *error);

/* The reverse, into this sink's own keys. */
stackdist_status sd_unpack_keys(sd_sink *sink, const char *packed, uint64_t *keys, size_t count,
                                stackdist_error *error);

/* Gives `to`, which has read nothing, the names that `from` has met. */
void sd_hand_over_names(sd_sink *to, sd_sink *from);

#endif
