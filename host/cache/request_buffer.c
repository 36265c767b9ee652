#include "cache/request_buffer.h"

#include <stdlib.h>

#include "base/memory.h"

/* A column that is never written takes no memory. */
stackdist_status sd_request_buffer_reserve(sd_request_buffer *buffer, size_t count,
                                           stackdist_error *error) {
    if (count <= buffer->capacity && buffer->keys)
        return STACKDIST_OK;
    sd_request_buffer_release(buffer);
    size_t capacity = count + count / 4 + 1;
#define ALLOCATE(type, column) SD_TRY(SD_ALLOCATE(buffer->column, capacity, error));
    SD_REQUEST_COLUMNS(ALLOCATE)
    buffer->capacity = capacity;
    return STACKDIST_OK;
}

#define GATHER(type, column)                                                                       \
    for (size_t i = 0; in.column && i < count; i++)                                                \
        out.column[i] = in.column[places[i]];                                                      \
    gathered->column = in.column ? out.column : NULL;

/* NOLINTNEXTLINE(readability-function-cognitive-complexity): it is one loop for each column. */
stackdist_status sd_gather_requests(const sd_requests *from, const uint32_t *places, size_t count,
                                    sd_request_buffer *buffer, sd_requests *gathered,
                                    stackdist_error *error) {
    SD_TRY(sd_request_buffer_reserve(buffer, count, error));
    const sd_requests in = *from;
    const sd_request_buffer out = *buffer;
    SD_REQUEST_COLUMNS(GATHER)
    gathered->count = count;
    return STACKDIST_OK;
}

void sd_request_buffer_release(sd_request_buffer *buffer) {
#define FREE(type, column) free(buffer->column);
    SD_REQUEST_COLUMNS(FREE)
    *buffer = (sd_request_buffer){0};
}
