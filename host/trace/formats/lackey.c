/* valgrind --tool=lackey --trace-mem=yes: " L 04222cac,8", with a decimal size. */
#include "trace/formats/formats.h"

/* valgrind's own messages start "==PID==", "--PID--" or "**PID**". */
static bool is_message(sd_span line) {
    return sd_length(line) > 2 && line.at[0] == line.at[1] && sd_is_digit(line.at[2]) &&
           (line.at[0] == '=' || line.at[0] == '-' || line.at[0] == '*');
}

/* A modify is a read, then a write. */
static stackdist_status emit(sd_parser *parser, int letter, uint64_t address, uint64_t size,
                             stackdist_error *error) {
    if (letter == 'm')
        SD_TRY(sd_emit_range(parser, SD_PLAIN_READ, address, size, error));
    int operation = letter == 'i'   ? STACKDIST_FETCH
                    : letter == 'l' ? STACKDIST_READ
                                    : STACKDIST_WRITE;
    return sd_emit_range(parser, (sd_record){.operation = (uint8_t)operation}, address, size,
                         error);
}

static stackdist_status parse_line(sd_parser *parser, sd_span line, stackdist_error *error) {
    if (is_message(line))
        return STACKDIST_OK;
    sd_span kind = sd_next_word(&line);
    int letter = sd_letter(kind);
    if (letter != 'i' && letter != 'l' && letter != 's' && letter != 'm')
        return SD_BAD_FIELD(error, "kind", kind, "I, L, S or M");
    uint64_t address = 0;
    uint64_t size = 0;
    SD_TRY(sd_read_number(sd_take_until(&line, ','), 16, "address", &address, error));
    SD_TRY(sd_read_number(sd_trim(line), 10, "size", &size, error));
    return emit(parser, letter, address, size, error);
}

static stackdist_status parse_lines(sd_parser *parser, size_t *count, stackdist_error *error) {
    (void)error;
    sd_columns *columns = &parser->chunk->columns;
    sd_lackey_records records = {columns->keys, columns->sizes, columns->operations,
                                 columns->count};
    *count = parser->dialect->scanner->read_lackey(parser->at, parser->index, &records);
    columns->count = records.count;
    return STACKDIST_OK;
}

/* That is where valgrind loads a position-independent executable. */
static stackdist_status start(sd_reader *reader, stackdist_error *error) {
    (void)error;
    reader->dialect.program_base = 0x108000;
    return STACKDIST_OK;
}

const sd_format sd_lackey_format = {
    .name = "lackey",
    .framing = &sd_line_framing,
    .traits = SD_HAS_LENGTHS | SD_HAS_OPERATIONS | SD_FETCHED_CODE,
    .start = start,
    .block_size = SD_PROCESSOR_BLOCK,
    .parse_line = parse_line,
    .parse_lines = parse_lines,
};
