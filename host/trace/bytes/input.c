#include "trace/bytes/input.h"

#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "base/util.h"

/* Small enough to be parsed from the L2 cache. */
enum { READ_BYTES = 128 << 10 };

stackdist_status sd_input_open(sd_input *input, sd_source *source, stackdist_error *error) {
    *input = (sd_input){.source = source};
    SD_TRY(SD_ALLOCATE(input->buffer, SD_INPUT_WINDOW + READ_BYTES + SD_INPUT_PADDING, error));
    input->at = input->end = input->buffer;
    return STACKDIST_OK;
}

void sd_input_close(sd_input *input) {
    if (input->source)
        input->source->close(input->source);
    free(input->buffer);
    *input = (sd_input){0};
}

static stackdist_status read_source(sd_input *input, char *data, size_t capacity, size_t *got,
                                    stackdist_error *error) {
    *got = 0;
    if (!input->exhausted)
        SD_TRY(input->source->read(input->source, data, capacity, got, error));
    input->exhausted = *got == 0;
    input->end_offset += *got;
    return STACKDIST_OK;
}

stackdist_status sd_input_need(sd_input *input, size_t bytes, stackdist_error *error) {
    size_t available = sd_input_available(input);
    if (available >= bytes || input->exhausted)
        return STACKDIST_OK;
    if (input->at != input->buffer)
        memmove(input->buffer, input->at, available);
    input->at = input->buffer;
    input->end = input->buffer + available;
    while (sd_input_available(input) < SD_MIN(bytes, SD_INPUT_WINDOW) && !input->exhausted) {
        size_t got = 0;
        SD_TRY(read_source(input, input->end, READ_BYTES, &got, error));
        input->end += got;
    }
    memset(input->end, 0, SD_INPUT_PADDING);
    return STACKDIST_OK;
}

stackdist_status sd_input_read_through(sd_input *input, void *records, size_t record_size,
                                       size_t capacity, size_t *count, stackdist_error *error) {
    size_t got = 0;
    SD_TRY(read_source(input, records, record_size * capacity, &got, error));
    *count = got / record_size;
    input->at = input->buffer;
    input->end = input->buffer + got % record_size;
    memcpy(input->at, (char *)records + *count * record_size, got % record_size);
    return STACKDIST_OK;
}
