/* A window on a stream of bytes, for parsers to look into. */
#ifndef SD_TRACE_BYTES_INPUT_H
#define SD_TRACE_BYTES_INPUT_H

#include "trace/bytes/source.h"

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

/* Reads whole records straight into `records`, which saves a copy. Only while nothing is in view.
 * A part of a record is left in view. */
stackdist_status sd_input_read_through(sd_input *input, void *records, size_t record_size,
                                       size_t capacity, size_t *count, stackdist_error *error);

static inline size_t sd_input_available(const sd_input *input) {
    return (size_t)(input->end - input->at);
}

static inline uint64_t sd_input_offset(const sd_input *input) {
    return input->end_offset - sd_input_available(input);
}

static inline bool sd_input_ended(const sd_input *input) {
    return input->exhausted && input->at == input->end;
}

/* About how many bytes of the file went into what has been consumed. */
static inline double sd_input_file_bytes(const sd_input *input) {
    double consumed =
        input->end_offset ? (double)sd_input_offset(input) / (double)input->end_offset : 0;
    return input->source->file_bytes * consumed;
}

#endif
