#include "trace/reading/cutter.h"

#include "trace/records/lines.h"

enum { PROBE_BYTES = 2048 };

/* Looks for a record's end at a chunk's distance. Leaves the length 0 if there is none near. */
static stackdist_status mark_out(sd_cutter *cutter, sd_text *text, stackdist_error *error) {
    const sd_dialect *dialect = &cutter->reader->dialect;
    sd_file_source *file = cutter->file;
    size_t distance = (cutter->feed.chunk_size - 1) / dialect->record_size * dialect->record_size;
    if (text->offset + distance + PROBE_BYTES > SD_MIN(file->size, file->end))
        return STACKDIST_OK;
    char probe[PROBE_BYTES];
    SD_TRY(sd_read_file_at(file, text->offset + distance, probe, sizeof probe, error));
    size_t end =
        dialect->format->framing->find_end(dialect, (sd_span){probe, probe + sizeof probe}, 0);
    if (end > 0) {
        text->length = distance + end;
        sd_input_seek(&cutter->reader->input, file, text->offset + text->length);
    }
    return STACKDIST_OK;
}

static sd_span span_of(const sd_text *text, size_t first) {
    return (sd_span){sd_text_bytes(text) + first, sd_text_bytes(text) + text->length};
}

/* Reads until there is a chunk's worth with a record's end in it, and sets `*end` to that. What a
 * pipe has given is not kept waiting for more. */
static stackdist_status read_to_an_end(sd_cutter *cutter, sd_text *text, size_t *end,
                                       stackdist_error *error) {
    const sd_dialect *dialect = &cutter->reader->dialect;
    sd_input *input = &cutter->reader->input;
    size_t size = cutter->feed.chunk_size;
    for (bool enough = false; !enough && !text->last;) {
        size_t wanted =
            SD_MIN(text->length < size ? size - text->length : text->length, SD_INPUT_READ);
        size_t got = 0;
        SD_TRY(sd_text_reserve(text, SD_MAX(text->length, size) + SD_INPUT_READ, error));
        SD_TRY(sd_input_take(input, sd_text_bytes(text) + text->length, wanted, &got, error));
        text->length += got;
        text->last = got == 0;
        *end = dialect->format->framing->find_end(dialect, span_of(text, 0),
                                                  cutter->skipping ? 0 : 2 * size);
        bool would_wait = input->source == &cutter->file->base && input->source->may_stall;
        bool nearly_full = text->length + SD_INPUT_READ / 2 > size;
        bool too_long = *end == 0 && text->length > SD_MAX_LINE;
        enough = too_long || (*end > 0 && (nearly_full || would_wait || cutter->skipping));
    }
    return STACKDIST_OK;
}

static stackdist_status read_chunk(sd_cutter *cutter, sd_text *text, stackdist_error *error) {
    size_t end = 0;
    stackdist_status status = read_to_an_end(cutter, text, &end, error);
    bool skipped = cutter->skipping;
    if (status != STACKDIST_OK) {
        text->length = end;
    } else if (!text->last) {
        /* The start of a record that is too long goes with the chunk, for the parser to reject. */
        cutter->skipping = text->length - end > SD_MAX_LINE;
        if (!cutter->skipping) {
            sd_input_put_back(&cutter->reader->input, span_of(text, end).at, text->length - end);
            text->length = end;
        }
    }
    if (skipped)
        text->length = 0;
    return status;
}

static stackdist_status cut(sd_feed *feed, uint64_t number, sd_text *text, double *position,
                            stackdist_error *error) {
    (void)number;
    sd_cutter *cutter = (sd_cutter *)feed;
    text->offset = sd_input_offset(&cutter->reader->input);
    text->length = 0;
    text->last = false;
    stackdist_status status = STACKDIST_OK;
    if (feed->cuts_without_reading && !cutter->skipping)
        status = mark_out(cutter, text, error);
    text->unread = text->length > 0;
    if (status == STACKDIST_OK && !text->unread)
        status = read_chunk(cutter, text, error);
    *position = sd_input_file_bytes(&cutter->reader->input);
    return status;
}

static stackdist_status load(const sd_feed *feed, sd_text *text, stackdist_error *error) {
    SD_TRY(sd_text_reserve(text, text->length, error));
    return sd_read_file_at(((const sd_cutter *)feed)->file, text->offset, sd_text_bytes(text),
                           text->length, error);
}

sd_cutter sd_cutter_of(sd_reader *reader, sd_file_source *file, size_t chunk_size) {
    bool can_seek = reader->dialect.format->framing->seekable && file->regular &&
                    reader->input.source == &file->base;
    return (sd_cutter){.feed = {.cut = cut,
                                .load = load,
                                .chunk_size = chunk_size,
                                .cuts_without_reading = can_seek,
                                .may_stall = file->base.may_stall},
                       .reader = reader,
                       .file = file};
}
