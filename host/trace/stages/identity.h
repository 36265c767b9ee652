/* Keys in a form that means the same to every reader of a trace.
 *
 * Each reader numbers strings and volumes as it meets them, so such keys are packed with the names
 * behind them. Traces with neither pack as the keys themselves.
 */
#ifndef SD_TRACE_STAGES_IDENTITY_H
#define SD_TRACE_STAGES_IDENTITY_H

#include "trace/stages/key_space.h"

typedef struct sd_bytes {
    char *data;
    size_t length;
    size_t capacity;
} sd_bytes;

stackdist_status sd_bytes_append(sd_bytes *bytes, const void *data, size_t length,
                                 stackdist_error *error);

/* Appends the keys to `packed`. Strings must have been numbered in order, and not hashed. */
stackdist_status sd_pack_keys(const sd_key_space *space, const sd_dialect *dialect,
                              const uint64_t *keys, size_t count, sd_bytes *packed,
                              stackdist_error *error);

/* The reverse, into this reader's own keys. */
stackdist_status sd_unpack_keys(sd_key_space *space, const sd_dialect *dialect, const char *packed,
                                uint64_t *keys, size_t count, stackdist_error *error);

#endif
