/* Memory for a batch of requests. */
#ifndef SD_CACHE_REQUEST_BUFFER_H
#define SD_CACHE_REQUEST_BUFFER_H

#include "base/pages.h"
#include "engine/requests.h"

/* NOLINTNEXTLINE(bugprone-macro-parentheses): this is a declaration. */
#define SD_DECLARE_ROOM(type, column) type *column;

/* Starts zeroed. */
typedef struct sd_request_buffer {
    size_t capacity;
    SD_REQUEST_COLUMNS(SD_DECLARE_ROOM)
} sd_request_buffer;

/* Makes room in every column. What they held is lost. */
stackdist_status sd_request_buffer_reserve(sd_request_buffer *buffer, size_t count,
                                           stackdist_error *error);

/* Copies the requests at these places into the buffer, and points `gathered` at them. */
stackdist_status sd_gather_requests(const sd_requests *from, const uint32_t *places, size_t count,
                                    sd_request_buffer *buffer, sd_requests *gathered,
                                    stackdist_error *error);

void sd_request_buffer_release(sd_request_buffer *buffer);

#endif
