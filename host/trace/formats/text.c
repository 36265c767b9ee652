/* One key a line; and LIRS traces, which are that with block numbers and checkpoint marks. */
#include <inttypes.h>

#include "trace/formats/formats.h"
#include "trace/records/addresses.h"
#include "trace/table/cells.h"
#include "trace/table/layout.h"

enum { CONVINCING_LINES = 8 };

/* For the fast path, a line is a row of one field. */
static void start_one_field(sd_reader *reader) {
    ((sd_table *)reader->state)->layout = (sd_layout){.column = {[SD_KEY] = 1}, .least_fields = 1};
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
static stackdist_status skip_title(sd_reader *reader, stackdist_error *error) {
    sd_span line;
    sd_span last_word = {NULL, NULL};
    size_t words = 0;
    size_t numbers = 0;
    bool all_headings = true;
    uint64_t number = 0;
    for (sd_sample sample = sd_sample_of(reader);
         reader->dialect.detected && sd_sample_line(&sample, &line);) {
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

/* A name that skip_title does not know may still be a header, above strings. */
static void warn_if_headed(sd_reader *reader) {
    sd_sample sample = sd_sample_of(reader);
    sd_span first;
    if (!reader->dialect.detected || reader->line_number > 0 || !sd_sample_line(&sample, &first))
        return;
    sd_span name = first;
    bool is_quoted = sd_length(name) > 2 && *name.at == '"' && name.end[-1] == '"';
    name = (sd_span){name.at + is_quoted, name.end - is_quoted};
    const char *underscore = memrchr(name.at, '_', sd_length(name));
    bool is_name = sd_is_column_name(underscore ? (sd_span){underscore + 1, name.end} : name) ||
                   (is_quoted && sd_equals(name, "x"));
    for (sd_span line; is_name && sd_sample_line(&sample, &line);)
        is_name = !sd_same_text(line, first);
    if (is_name)
        sd_reader_warn(reader,
                       "the first line, '%s', counted as a key; give --skip-lines 1 if it is a "
                       "header, or --format text to confirm this",
                       sd_excerpt_of(first).text);
}

static stackdist_status start_text(sd_reader *reader, stackdist_error *error) {
    sd_table *table = reader->state;
    start_one_field(reader);
    SD_TRY(skip_title(reader, error));
    sd_address_evidence evidence = {0};
    sd_span line;
    for (sd_sample sample = sd_sample_of(reader);
         sd_sample_line(&sample, &line) && sd_add_written_key(&evidence, line);)
        continue;
    table->numeric_columns = evidence.count > 0 && !evidence.has_string && !evidence.has_bare_hex;
    if (reader->options->block_size && evidence.has_bare_hex) {
        table->layout =
            (sd_layout){.column = {[SD_ADDRESS] = 1}, .least_fields = 1, .address_base = 16};
        table->numeric_columns = 1;
        sd_reader_remark(reader, ", with hexadecimal addresses");
    }
    warn_if_headed(reader);
    if (sd_keys_look_like_addresses(reader, &evidence))
        sd_reader_warn(reader, SD_KEYS_LIKE_ADDRESSES
                       "give a --block-size, such as 64, or --block-size 1 to confirm this");
    return STACKDIST_OK;
}

/* Among strings, one word that starts with # is a key, as a hashtag or a colour is. */
static sd_comment_verdict judge_comment(sd_parser *parser, sd_span line) {
    const sd_table *table = parser->dialect->state;
    if (sd_is_spreadsheet_error(line))
        return SD_PROBABLY_COMMENT;
    line.at++;
    bool starts_word = line.at < line.end && ((*line.at & 0x80) || sd_is_digit(*line.at) ||
                                              ((*line.at | ' ') >= 'a' && (*line.at | ' ') <= 'z'));
    if (table->numeric_columns || !starts_word || sd_equals(line, "eof") || sd_is_column_name(line))
        return SD_COMMENT;
    bool is_setting =
        memchr(line.at, '=', sd_length(line)) || memchr(line.at, ':', sd_length(line));
    return has_blank(line) || is_setting ? SD_PROBABLY_COMMENT : SD_PROBABLY_RECORD;
}

static stackdist_status parse_text(sd_parser *parser, sd_span line, stackdist_error *error) {
    if (sd_layout_of(parser)->address_base == 16) {
        uint64_t address = 0;
        SD_TRY(sd_read_number(line, 16, "address", &address, error));
        return sd_emit_number(parser, SD_PLAIN_READ, address, error);
    }
    const sd_counts *earlier = NULL;
    if (parser->dialect->detected && parser->chunk->counts.strings == 0 && is_checkpoint(line) &&
        (earlier = sd_earlier_counts(parser)) != NULL && earlier->strings == 0)
        return SD_FAIL(error, STACKDIST_ERROR_INPUT,
                       "'*' is a mark in the lirs format, and a key in text; give the --format");
    return sd_emit_token(parser, SD_PLAIN_READ, line, false, 1, error);
}

static stackdist_status start_lirs(sd_reader *reader, stackdist_error *error) {
    (void)error;
    start_one_field(reader);
    return STACKDIST_OK;
}

static stackdist_status parse_lirs(sd_parser *parser, sd_span line, stackdist_error *error) {
    uint64_t block = 0;
    if (is_checkpoint(line))
        return STACKDIST_OK;
    SD_TRY(sd_read_number(line, 10, "block number", &block, error));
    return sd_emit_number(parser, SD_PLAIN_READ, block, error);
}

const sd_format sd_text_format = {
    .name = "text",
    .file_name_part = ".txt",
    .traits = SD_HAS_STRINGS,
    .start = start_text,
    .parse_line = parse_text,
    .judge_comment = judge_comment,
    SD_TABLE_FAST_PATH,
};

const sd_format sd_lirs_format = {
    .name = "lirs",
    .traits = SD_KEYS_ARE_BLOCKS,
    .start = start_lirs,
    .parse_line = parse_lirs,
    SD_TABLE_FAST_PATH,
};
