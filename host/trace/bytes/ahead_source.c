#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "base/ring.h"
#include "base/util.h"
#include "trace/bytes/layers.h"

enum { PIECE_BYTES = 1 << 20 };

typedef struct piece {
    size_t length;
    double file_bytes;
    stackdist_error failure;
    char bytes[PIECE_BYTES];
} piece;

typedef struct ahead_source {
    sd_source base;
    sd_source *below;
    sd_ring pipeline;
    const piece *current;
    size_t used;
    piece pieces[SD_RING_SLOTS];
} ahead_source;

static bool produce(void *context, size_t slot) {
    ahead_source *ahead = context;
    piece *next = &ahead->pieces[slot];
    if (ahead->below->read(ahead->below, next->bytes, PIECE_BYTES, &next->length, &next->failure) !=
        STACKDIST_OK)
        next->length = 0;
    next->file_bytes = ahead->below->file_bytes;
    return next->length > 0;
}

static stackdist_status read_ahead(sd_source *source, char *data, size_t capacity, size_t *got,
                                   stackdist_error *error) {
    ahead_source *ahead = (ahead_source *)source;
    if (!ahead->current || (ahead->used > 0 && ahead->used == ahead->current->length)) {
        ahead->current = &ahead->pieces[sd_ring_next(&ahead->pipeline)];
        ahead->used = 0;
    }
    *got = SD_MIN(capacity, ahead->current->length - ahead->used);
    memcpy(data, ahead->current->bytes + ahead->used, *got);
    ahead->used += *got;
    source->file_bytes = ahead->current->file_bytes;
    return sd_pass_error(&ahead->current->failure, error);
}

static void close_ahead(sd_source *source) {
    ahead_source *ahead = (ahead_source *)source;
    sd_ring_stop(&ahead->pipeline);
    ahead->below->close(ahead->below);
    free(ahead);
}

stackdist_status sd_add_read_ahead(sd_input *input, stackdist_error *error) {
    if (input->exhausted)
        return STACKDIST_OK;
    ahead_source *ahead = NULL;
    SD_TRY(SD_ALLOCATE(ahead, 1, error));
    ahead->base = (sd_source){.read = read_ahead, .close = close_ahead};
    ahead->below = input->source;
    input->source = &ahead->base;
    sd_ring_start(&ahead->pipeline, produce, ahead, true);
    return STACKDIST_OK;
}
