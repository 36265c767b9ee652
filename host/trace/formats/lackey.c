/* valgrind --tool=lackey --trace-mem=yes: " L 04222cac,8", with a decimal size. */
#include "trace/formats/formats.h"

/* valgrind's own messages start "==PID==", "--PID--" or "**PID**". */
static bool is_message(sd_span line) {
    return sd_length(line) > 2 && line.at[0] == line.at[1] && sd_is_digit(line.at[2]) &&
           (line.at[0] == '=' || line.at[0] == '-' || line.at[0] == '*');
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
    sd_access access = {.operation = letter == 'i' ? STACKDIST_FETCH : STACKDIST_READ};
    if (letter != 's')
        SD_TRY(sd_emit_range(&reader->sink, access, address, size, error));
    access.operation = STACKDIST_WRITE;
    if (letter == 's' || letter == 'm')
        SD_TRY(sd_emit_range(&reader->sink, access, address, size, error));
    return STACKDIST_OK;
}

const sd_format sd_lackey_format = {
    .name = "lackey",
    .traits = SD_HAS_LENGTHS | SD_HAS_OPERATIONS,
    .block_size = SD_PROCESSOR_BLOCK,
    .parse_line = parse_line,
};
