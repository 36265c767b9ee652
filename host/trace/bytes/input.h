/* A window on a stream of bytes, for parsers to look into. */
#ifndef SD_TRACE_BYTES_INPUT_H
#define SD_TRACE_BYTES_INPUT_H

#include "trace/bytes/source.h"

enum {
    /* The most that a parser may ask to see at once. */
    SD_INPUT_WINDOW = (1 << 20) + 16,
    /* This many zero bytes lie on both sides of the window, so parsers may load whole vectors. */
    SD_INPUT_PADDING = 64,
    /* A source is always given at least this much room. It is small enough for the L2 cache. */
    SD_INPUT_READ = 128 << 10,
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

/* Takes up to `wanted` bytes that are in view. If there are none, it reads straight into `data`,
 * which saves a copy, and may then take up to SD_INPUT_READ if that is more. */
stackdist_status sd_input_take(sd_input *input, char *data, size_t wanted, size_t *got,
                               stackdist_error *error);

/* Brings the last bytes that were taken back into view. There are at most SD_INPUT_WINDOW. */
void sd_input_put_back(sd_input *input, const char *data, size_t length);

/* For an input that reads `file` itself, with no layer between. */
void sd_input_seek(sd_input *input, sd_file_source *file, uint64_t offset);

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
