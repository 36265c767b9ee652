/* One key a line; and LIRS traces, which are that with block numbers and checkpoint marks. */
#include <inttypes.h>

#include "trace/formats/formats.h"
#include "trace/table/fields.h"

enum { LONGEST_EASY_LINE = 32, CONVINCING_LINES = 8 };

#define EACH_BYTE 0x0101010101010101U

/* How many of the eight bytes at `at`, from the first, are digits; and their values. */
SD_INLINE unsigned leading_digits(const char *at, uint64_t *digits) {
    *digits = sd_load_u64(at) ^ '0' * EACH_BYTE;
    uint64_t others = ((*digits + (0x80 - 10) * EACH_BYTE) | *digits) & 0x80 * EACH_BYTE;
    return others ? (unsigned)__builtin_ctzll(others) / 8 : 8;
}

/* The first `count` digits as a number: pairs, then fours, then all eight, a multiply each. */
SD_INLINE uint64_t value_of(uint64_t digits, unsigned count) {
    digits = digits << (32 - 4 * count) << (32 - 4 * count);
    digits = (digits * (1 + (10 << 8)) >> 8) & 0x00ff00ff00ff00ffU;
    digits = (digits * (1 + (100 << 16)) >> 16) & 0x0000ffff0000ffffU;
    return digits * (1 + (10000ULL << 32)) >> 32;
}

/* Returns how many digits there are at `at`; 0 if their number is too large. */
SD_INLINE unsigned parse_digits(const char *at, uint64_t *number) {
    static const uint64_t powers[] = {1,      10,      100,      1000,     10000,
                                      100000, 1000000, 10000000, 100000000};
    uint64_t first = 0;
    uint64_t second = 0;
    uint64_t third = 0;
    unsigned count = leading_digits(at, &first);
    if (count < 8) {
        *number = value_of(first, count);
        return count;
    }
    count = leading_digits(at + 8, &second);
    if (count < 8) {
        *number = value_of(first, 8) * powers[count] + value_of(second, count);
        return 8 + count;
    }
    count = leading_digits(at + 16, &third);
    bool overflow = __builtin_mul_overflow(value_of(first, 8) * powers[8] + value_of(second, 8),
                                           powers[count], number);
    overflow |= __builtin_add_overflow(*number, value_of(third, count), number);
    return overflow ? 0 : 16 + count;
}

/* Lines that are a decimal number and nothing else. */
static stackdist_status read_plainly(sd_reader *reader, stackdist_error *error) {
    (void)error;
    sd_sink *sink = &reader->sink;
    if (sd_input_available(&reader->input) < LONGEST_EASY_LINE)
        return STACKDIST_OK;
    const char line_end = reader->line_end;
    const char *stop = reader->input.end - LONGEST_EASY_LINE;
    char *at = reader->input.at;
    uint64_t *keys = sink->keys;
    size_t count = sink->count;
    for (size_t capacity = sink->capacity; count < capacity && at < stop; count++) {
        uint64_t number = 0;
        unsigned length = parse_digits(at, &number);
        if (SD_UNLIKELY((length == 0) | ((*at == '0') & (length > 1)) | sd_is_name_key(number)))
            break;
        if (at[length] != line_end) {
            if (at[length] != '\r' || at[length + 1] != '\n')
                break;
            length++;
        }
        keys[count] = number;
        at += length + 1;
    }
    reader->line_number += count - sink->count;
    reader->input.at = at;
    sink->count = count;
    return STACKDIST_OK;
}

static bool is_checkpoint(sd_span line) {
    return sd_equals(line, "*");
}

static bool has_blank(sd_span line) {
    sd_next_word(&line);
    return line.at < line.end;
}

/* Words above a column of numbers are a title or a header, or else keys; only the first two can be
 * told for sure. */
static stackdist_status start_text(sd_reader *reader, stackdist_error *error) {
    sd_span line;
    sd_span last_word = {NULL, NULL};
    size_t words = 0;
    size_t numbers = 0;
    bool all_headings = true;
    uint64_t number = 0;
    for (sd_sample sample = sd_sample_of(reader);
         reader->detected && sd_sample_line(&sample, &line);) {
        if (sd_parse_hex(line, &number) || sd_looks_numeric(line) || is_checkpoint(line)) {
            numbers++;
        } else if (numbers > 0 || ++words > SD_MAX_TITLE_LINES) {
            numbers = 0;
            break;
        } else {
            last_word = line;
            all_headings &= has_blank(line) || sd_is_column_name(line);
        }
    }
    if (words == 0 || numbers < (all_headings ? 1 : CONVINCING_LINES)) {
        /* Above strings, even a name such as "url" could be one more of them. */
        sd_sample sample = sd_sample_of(reader);
        if (words == 0 || !sd_sample_line(&sample, &last_word) || !sd_is_column_name(last_word))
            return STACKDIST_OK;
        all_headings = false;
    }
    sd_skip_lines_before(reader, last_word.end);
    reader->title_lines = words;
    if (all_headings)
        return STACKDIST_OK;
    return SD_FAIL(error, STACKDIST_ERROR_INPUT,
                   "line %" PRIu64 ", '%s', could be a header or a key; give --skip-lines %" PRIu64
                   " to leave it out, or --format text to count it",
                   reader->line_number, sd_excerpt_of(last_word).text, reader->line_number);
}

static stackdist_status parse_text(sd_reader *reader, sd_span line, stackdist_error *error) {
    if (reader->detected && reader->sink.names.count + reader->sink.queue.count == 0 &&
        is_checkpoint(line))
        return SD_FAIL(error, STACKDIST_ERROR_INPUT,
                       "'*' is a mark in the lirs format, and a key in text; give the --format");
    return sd_emit_token(&reader->sink, SD_PLAIN_READ, line, false, 0, 1, error);
}

static stackdist_status parse_lirs(sd_reader *reader, sd_span line, stackdist_error *error) {
    uint64_t block = 0;
    if (is_checkpoint(line))
        return STACKDIST_OK;
    SD_TRY(sd_read_number(line, 10, "block number", &block, error));
    return sd_emit_number(&reader->sink, SD_PLAIN_READ, block, 0, error);
}

const sd_format sd_text_format = {
    .name = "text",
    .file_name_part = ".txt",
    .start = start_text,
    .parse_line = parse_text,
    .read_plainly = read_plainly,
};

const sd_format sd_lirs_format = {
    .name = "lirs",
    .traits = SD_KEYS_ARE_BLOCKS,
    .parse_line = parse_lirs,
    .read_plainly = read_plainly,
};
