#include "trace/records/part.h"

#include <errno.h>
#include <unistd.h>

#include "trace/records/lines.h"

enum { PIECE = 1 << 14 };

static stackdist_status fail_to_read(stackdist_error *error) {
    return SD_FAIL(error, STACKDIST_ERROR_IO, "cannot read: %s", strerror(errno));
}

/* Moves `*offset`, which is above 0, on to where a line starts. */
static stackdist_status find_line_start(const sd_file_source *file, char line_end, uint64_t *offset,
                                        stackdist_error *error) {
    char piece[PIECE];
    for (uint64_t at = *offset - 1;;) {
        ssize_t got = pread(file->descriptor, piece, sizeof piece, (off_t)at);
        if (got < 0)
            return fail_to_read(error);
        const char *end = memchr(piece, line_end, (size_t)got);
        at += end ? (uint64_t)(end + 1 - piece) : (uint64_t)got;
        if (end || got == 0) {
            *offset = at;
            return STACKDIST_OK;
        }
    }
}

/* Only the first part may skip a title, so whatever could be one belongs to it. */
static uint64_t end_of_titles(const sd_reader *reader) {
    sd_sample sample = sd_sample_of(reader);
    const char *end = sample.rest.at;
    sd_span line;
    for (size_t i = 0; i < SD_MAX_TITLE_LINES && sd_sample_line(&sample, &line); i++)
        end = sd_looks_like_title(line) ? sample.rest.at : end;
    return sd_input_offset(&reader->input) + (uint64_t)(end - reader->input.at);
}

static stackdist_status find_bound(const sd_reader *reader, const sd_file_source *file,
                                   uint64_t part, uint64_t part_count, uint64_t *bound,
                                   stackdist_error *error) {
    uint64_t start = sd_input_offset(&reader->input);
    uint64_t unit = reader->format->parse_line ? 1 : reader->record_size;
    uint64_t units = (file->size - SD_MIN(file->size, start)) / unit;
    *bound = part == part_count ? file->size
                                : start + (uint64_t)((__uint128_t)units * part / part_count) * unit;
    if (!reader->format->parse_line || part == 0 || part == part_count)
        return STACKDIST_OK;
    uint64_t titles = end_of_titles(reader);
    *bound = SD_MAX(*bound, titles);
    return *bound > start ? find_line_start(file, reader->line_end, bound, error) : STACKDIST_OK;
}

stackdist_status sd_seek_part(sd_reader *reader, sd_file_source *file, uint64_t part,
                              uint64_t part_count, stackdist_error *error) {
    sd_input *input = &reader->input;
    if (part >= part_count)
        return SD_FAIL(error, STACKDIST_ERROR_USAGE, "the part must be below the number of parts");
    if (!file->regular || !file->owns_descriptor || input->source != &file->base)
        return SD_FAIL(
            error, STACKDIST_ERROR_USAGE,
            "only an uncompressed file, in UTF-8 if it is text, can be read in parts; for "
            "compressed data, give an ordered list of --pieces");
    uint64_t first = 0;
    uint64_t end = 0;
    SD_TRY(find_bound(reader, file, part, part_count, &first, error));
    SD_TRY(find_bound(reader, file, part + 1, part_count, &end, error));
    if (lseek(file->descriptor, (off_t)first, SEEK_SET) < 0)
        return fail_to_read(error);
    file->left = file->size = end - SD_MIN(first, end);
    file->base.file_bytes = 0;
    input->at = input->end = input->buffer;
    input->end_offset = first;
    input->exhausted = false;
    reader->ends_early = part + 1 < part_count;
    if (part > 0) {
        reader->uncounted = (sd_file_stretch){file->descriptor, first};
        reader->header_read = true;
        reader->line_number = reader->title_lines = 0;
    }
    return STACKDIST_OK;
}

void sd_count_earlier_lines(sd_reader *reader) {
    char piece[PIECE];
    for (uint64_t at = 0; at < reader->uncounted.length;) {
        ssize_t got = pread(reader->uncounted.descriptor, piece,
                            SD_MIN(sizeof piece, reader->uncounted.length - at), (off_t)at);
        if (got <= 0)
            break;
        for (ssize_t i = 0; i < got; i++)
            reader->line_number += piece[i] == reader->line_end;
        at += (uint64_t)got;
    }
    reader->uncounted.length = 0;
}
