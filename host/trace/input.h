/* A window on a stream of bytes, for parsers to look into. */
#ifndef SD_TRACE_INPUT_H
#define SD_TRACE_INPUT_H

#include "trace/source.h"

enum {
    /* The most that a parser may ask to see at once. */
    SD_INPUT_WINDOW = (1 << 20) + 16,
    /* This many zero bytes follow the data, so parsers may load whole words without checking. */
    SD_INPUT_PADDING = 64,
};

typedef struct sd_input {
    sd_source *source;
    char *buffer;
    char *at;
    char *end;
    uint64_t end_offset; /* of `end` in the stream */
    bool exhausted;      /* nothing follows `end` */
} sd_input;

/* Takes the source over, even on failure. */
stackdist_status sd_input_open(sd_input *input, sd_source *source, stackdist_error *error);
void sd_input_close(sd_input *input);

/* Reads until `bytes` are in view or the stream ends. Earlier pointers into the window go stale. */
stackdist_status sd_input_need(sd_input *input, size_t bytes, stackdist_error *error);

/* Consumes up to `capacity` bytes into `data`, past the window where it can. None means the end. */
stackdist_status sd_input_take(sd_input *input, char *data, size_t capacity, size_t *got,
                               stackdist_error *error);

static inline size_t sd_input_available(const sd_input *input) {
    return (size_t)(input->end - input->at);
}

static inline uint64_t sd_input_offset(const sd_input *input) {
    return input->end_offset - sd_input_available(input);
}

#endif
