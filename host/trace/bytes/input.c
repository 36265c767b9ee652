#include "trace/bytes/input.h"

#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "base/util.h"

stackdist_status sd_input_open(sd_input *input, sd_source *source, stackdist_error *error) {
    *input = (sd_input){.source = source};
    char *memory = NULL;
    SD_TRY(SD_ALLOCATE(memory, SD_INPUT_WINDOW + SD_INPUT_READ + 2 * SD_INPUT_PADDING, error));
    input->at = input->end = input->buffer = memory + SD_INPUT_PADDING;
    return STACKDIST_OK;
}

void sd_input_close(sd_input *input) {
    if (input->source)
        input->source->close(input->source);
    free(input->buffer ? input->buffer - SD_INPUT_PADDING : NULL);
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
        SD_TRY(read_source(input, input->end, SD_INPUT_READ, &got, error));
        input->end += got;
    }
    memset(input->end, 0, SD_INPUT_PADDING);
    return STACKDIST_OK;
}

stackdist_status sd_input_take(sd_input *input, char *data, size_t wanted, size_t *got,
                               stackdist_error *error) {
    *got = SD_MIN(wanted, sd_input_available(input));
    if (*got == 0)
        return read_source(input, data, SD_MAX(wanted, SD_INPUT_READ), got, error);
    memcpy(data, input->at, *got);
    input->at += *got;
    return STACKDIST_OK;
}

void sd_input_put_back(sd_input *input, const char *data, size_t length) {
    /* If anything is still in view, these bytes all came from just before it. */
    if (input->at == input->end) {
        input->at = input->end = input->buffer + length;
        memcpy(input->buffer, data, length);
    }
    input->at -= length;
}

void sd_input_seek(sd_input *input, sd_file_source *file, uint64_t offset) {
    sd_seek_file(file, offset);
    input->at = input->end = input->buffer;
    input->end_offset = offset;
    input->exhausted = false;
}
