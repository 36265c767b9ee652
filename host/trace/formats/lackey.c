/* valgrind --tool=lackey --trace-mem=yes: " L 04222cac,8", with a decimal size. */
#include "trace/formats/formats.h"

/* valgrind's own messages start "==PID==", "--PID--" or "**PID**". */
static bool is_message(sd_span line) {
    return sd_length(line) > 2 && line.at[0] == line.at[1] && sd_is_digit(line.at[2]) &&
           (line.at[0] == '=' || line.at[0] == '-' || line.at[0] == '*');
}

/* A modify is a read, then a write. */
SD_INLINE stackdist_status emit(sd_sink *sink, int letter, uint64_t address, uint64_t size,
                                stackdist_error *error) {
    if (letter == 'm')
        SD_TRY(sd_emit_range(sink, SD_PLAIN_READ, address, size, error));
    int operation = STACKDIST_WRITE + (letter == 'i') * (STACKDIST_FETCH - STACKDIST_WRITE) +
                    (letter == 'l') * (STACKDIST_READ - STACKDIST_WRITE);
    return sd_emit_range(sink, (sd_access){.operation = (uint8_t)operation}, address, size, error);
}

static stackdist_status parse_line(sd_reader *reader, sd_span line, stackdist_error *error) {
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
    return emit(&reader->sink, letter, address, size, error);
}

/* Lines just as valgrind writes them, with 8 or 10 digits of address and one of size. */
static stackdist_status read_quickly(sd_reader *reader, stackdist_error *error) {
    enum { LONGEST = 16 };
    sd_input *input = &reader->input;
    while (sd_sink_has_room(&reader->sink) && sd_input_available(input) >= LONGEST) {
        const char *at = input->at;
        size_t digits = at[11] == ',' ? 8 : 10;
        const char *rest = at + 3 + digits;
        uint32_t first = 0;
        uint32_t last = 0;
        bool easy = sd_parse_eight_hex(at + 3, &first);
        easy &= sd_parse_eight_hex(rest - 8, &last);
        easy &= (at[2] == ' ') & (rest[0] == ',') & sd_is_digit(rest[1]) &
                (rest[2] == reader->line_end);
        easy &= ((at[0] == 'I') & (at[1] == ' ')) |
                ((at[0] == ' ') & ((at[1] == 'L') | (at[1] == 'S') | (at[1] == 'M')));
        if (!easy)
            break;
        input->at += digits + 6;
        reader->line_number++;
        SD_TRY(emit(&reader->sink, at[0] | at[1], (uint64_t)first << 4 * (digits - 8) | last,
                    (uint64_t)(rest[1] - '0'), error));
    }
    return STACKDIST_OK;
}

const sd_format sd_lackey_format = {
    .name = "lackey",
    .traits = SD_HAS_LENGTHS | SD_HAS_OPERATIONS,
    .block_size = SD_PROCESSOR_BLOCK,
    .parse_line = parse_line,
    .read_quickly = read_quickly,
};
