#include "trace/reading/part.h"

#include "trace/records/sample.h"

enum { BUFFER_BYTES = 1 << 14 };

/* Moves `*offset`, which is above 0, on to where a line starts. */
static stackdist_status find_line_start(const sd_file_source *file, char line_end, uint64_t *offset,
                                        stackdist_error *error) {
    char buffer[BUFFER_BYTES];
    const char *end = NULL;
    for (--*offset; !end && *offset < file->size;) {
        size_t length = SD_MIN(sizeof buffer, file->size - *offset);
        SD_TRY(sd_read_file_at(file, *offset, buffer, length, error));
        end = memchr(buffer, line_end, length);
        *offset += end ? (uint64_t)(end + 1 - buffer) : length;
    }
    return STACKDIST_OK;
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
    uint64_t unit = reader->dialect.record_size;
    uint64_t units = (file->size - SD_MIN(file->size, start)) / unit;
    *bound = part == part_count ? file->size
                                : start + (uint64_t)((__uint128_t)units * part / part_count) * unit;
    if (!sd_is_text(reader->dialect.format) || part == 0 || part == part_count)
        return STACKDIST_OK;
    uint64_t titles = end_of_titles(reader);
    *bound = SD_MAX(*bound, titles);
    return *bound > start ? find_line_start(file, reader->dialect.syntax.line_end, bound, error)
                          : STACKDIST_OK;
}

stackdist_status sd_seek_part(sd_reader *reader, sd_file_source *file, uint64_t part,
                              uint64_t part_count, stackdist_error *error) {
    sd_input *input = &reader->input;
    if (part >= part_count)
        return SD_FAIL(error, STACKDIST_ERROR_USAGE, "the part must be below the number of parts");
    const sd_format *format = reader->dialect.format;
    if (!format->framing->seekable)
        return SD_FAIL(error, STACKDIST_ERROR_USAGE,
                       "this %s cannot be read in parts; convert it to u64 first", format->name);
    if (!file->regular || !file->owns_descriptor || input->source != &file->base)
        return SD_FAIL(
            error, STACKDIST_ERROR_USAGE,
            "only an uncompressed file, in UTF-8 if it is text, can be read in parts; for "
            "compressed data, give an ordered list of --pieces");
    uint64_t first = 0;
    uint64_t end = 0;
    SD_TRY(find_bound(reader, file, part, part_count, &first, error));
    SD_TRY(find_bound(reader, file, part + 1, part_count, &end, error));
    file->first = first;
    file->end = SD_MAX(first, end);
    sd_input_seek(input, file, first);
    reader->dialect.ends_early = part + 1 < part_count;
    if (part > 0) {
        reader->dialect.header_read = true;
        reader->line_number = reader->title_lines = 0;
    }
    return STACKDIST_OK;
}

uint64_t sd_count_earlier_lines(const sd_reader *reader, const sd_file_source *file) {
    char buffer[BUFFER_BYTES];
    uint64_t lines = 0;
    for (uint64_t at = 0; reader->options->part > 0 && at < file->first; at += sizeof buffer) {
        size_t length = SD_MIN(sizeof buffer, file->first - at);
        if (sd_read_file_at(file, at, buffer, length, NULL) != STACKDIST_OK)
            break;
        for (size_t i = 0; i < length; i++)
            lines += buffer[i] == reader->dialect.syntax.line_end;
    }
    return lines;
}
