/* Dinero's text input. Traditional: "2 408ed4", four aligned bytes. Extended: "r 1000 10", with a
 * hexadecimal size. The rest of a line is ignored. */
#include "trace/formats/formats.h"
#include "trace/table/layout.h"

enum { WORD_SIZE = 4 };

/* By traditional label. "Miscellaneous" is a read that does not prefetch. */
static const char letters[] = "rwimcv";
static const uint8_t operations[] = {STACKDIST_READ, STACKDIST_WRITE, STACKDIST_FETCH,
                                     STACKDIST_READ, SD_COMMAND,      SD_COMMAND};

/* The fast path takes lines of the same kind as the first. */
static stackdist_status start(sd_reader *reader, stackdist_error *error) {
    (void)error;
    sd_sample sample = sd_sample_of(reader);
    sd_span line;
    bool extended = sd_sample_line(&sample, &line) && !sd_is_digit(*line.at);
    sd_layout layout = {
        .column = {[SD_OPERATION] = 1, [SD_ADDRESS] = 2, [SD_LENGTH] = extended ? 3 : 0},
        .least_fields = extended ? 3 : 2,
        .address_base = 16,
        .length_base = 16,
        .word_size = extended ? 0 : WORD_SIZE};
    for (size_t kind = 0; kind < SD_COUNT_OF(operations); kind++)
        layout.operation_values[kind] =
            (sd_operation_value){{(extended ? letters : "012345")[kind]}, operations[kind]};
    sd_start_words(reader, &layout);
    return STACKDIST_OK;
}

static stackdist_status parse_line(sd_parser *parser, sd_span line, stackdist_error *error) {
    sd_span label = sd_next_word(&line);
    const char *letter = sd_letter(label) ? strchr(letters, sd_letter(label)) : NULL;
    uint64_t kind = letter ? (uint64_t)(letter - letters) : 0;
    if (!letter && (!sd_parse_hex(label, &kind) || kind >= SD_COUNT_OF(operations)))
        return SD_BAD_FIELD(error, "label", label, "0 to 5, or one of r, w, i, m, c and v");
    uint64_t address = 0;
    uint64_t size = WORD_SIZE;
    SD_TRY(sd_read_number(sd_next_word(&line), 16, "address", &address, error));
    if (letter)
        SD_TRY(sd_read_number(sd_next_word(&line), 16, "size", &size, error));
    else
        address &= -(uint64_t)WORD_SIZE;
    return sd_emit_range(parser, (sd_record){.operation = operations[kind]}, address, size, error);
}

static const char *ambiguity(const sd_reader *reader) {
    sd_base_evidence address = sd_sample_base(reader, 1);
    if (address.bare_digits && !address.bare_hex)
        return "nothing shows its addresses to be hexadecimal";
    sd_span line;
    bool only_data = true;
    bool sizes_matter = false;
    for (sd_sample sample = sd_sample_of(reader); sd_sample_line(&sample, &line);) {
        int label = sd_letter(sd_next_word(&line));
        sd_span word = sd_next_word(&line);
        if (label == '2' && sd_has_hex_prefix(word))
            return "other simulators use its label 2 for work that is no reference";
        only_data &= label == 'r' || label == 'w';
        sizes_matter |= sd_equals(word, "0x") || sd_length(sd_next_word(&line)) > 1;
    }
    return only_data && sizes_matter ? "its sizes could be hexadecimal or decimal" : NULL;
}

const sd_format sd_din_format = {
    .name = "din",
    .headings = "label|op|type addr",
    .file_name_part = ".din",
    .traits = SD_HAS_LENGTHS | SD_HAS_OPERATIONS,
    .block_size = SD_PROCESSOR_BLOCK,
    SD_TABLE_FAST_PATH,
    .start = start,
    .parse_line = parse_line,
    .ambiguity = ambiguity,
};
