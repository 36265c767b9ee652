#include "commands/topology/text_file.h"

#include <stdlib.h>

#include "base/memory.h"
#include "trace/bytes/layers.h"

/* Twice what numactl prints for the most nodes. */
enum { MOST_MEBIBYTES = 10 };

typedef struct raw_text {
    char *bytes;
    size_t length;
    size_t capacity;
} raw_text;

static stackdist_status take_all(sd_input *input, raw_text *raw, stackdist_error *error) {
    SD_TRY(sd_unwrap_text(input, error));
    for (;;) {
        SD_TRY(sd_input_need(input, 1, error));
        size_t got = sd_input_available(input);
        if (got == 0)
            return STACKDIST_OK;
        if (raw->length + got > (size_t)MOST_MEBIBYTES << 20)
            return SD_FAIL(error, STACKDIST_ERROR_LIMIT, "a topology is at most %d MiB",
                           MOST_MEBIBYTES);
        SD_TRY(SD_RESERVE(raw->bytes, raw->capacity, raw->length + got, error));
        memcpy(raw->bytes + raw->length, input->at, got);
        raw->length += got;
        input->at += got;
    }
}

/* Text that was pasted from a web page has no-break spaces. */
static stackdist_status keep_plainly(sd_arena *arena, const raw_text *raw, sd_span *text,
                                     stackdist_error *error) {
    char *out = NULL;
    SD_TRY(SD_KEEP(arena, out, raw->length + 1, error));
    text->at = out;
    for (size_t i = 0; i < raw->length; i++) {
        sd_span rest = {raw->bytes + i, raw->bytes + raw->length};
        if (sd_starts_with(rest, "\xc2\xa0")) {
            *out++ = ' ';
            i++;
        } else if (*rest.at != '\r') {
            *out++ = *rest.at;
        } else if (!sd_starts_with(rest, "\r\n") && !sd_starts_with(rest, "\r\r\n")) {
            *out++ = '\n';
        }
    }
    text->end = out;
    return STACKDIST_OK;
}

static stackdist_status read_raw(const char *path, raw_text *raw, stackdist_error *error) {
    sd_file_source *file = NULL;
    SD_TRY(sd_open_file(path, &file, error));
    sd_input input = {0};
    stackdist_status status = sd_input_open(&input, &file->base, error);
    if (status == STACKDIST_OK)
        status = take_all(&input, raw, error);
    sd_input_close(&input);
    return status;
}

stackdist_status sd_read_text_file(sd_arena *arena, const char *path, sd_span *text,
                                   stackdist_error *error) {
    raw_text raw = {0};
    stackdist_status status = read_raw(path, &raw, error);
    if (status == STACKDIST_OK)
        status = keep_plainly(arena, &raw, text, error);
    free(raw.bytes);
    return status == STACKDIST_OK ? status : SD_FAIL(error, status, "%s: %s", path, error->message);
}
