/* "l 0x1fffff58": a load or a store, and an address. The rest of a line is ignored. */
#include "trace/formats/formats.h"

static stackdist_status start(sd_reader *reader, stackdist_error *error) {
    unsigned *base = reader->state;
    sd_base_evidence evidence = sd_sample_base(reader, 1);
    *base = (unsigned)reader->options->address_base;
    if (*base == 0 && !reader->on_trial && evidence.bare_digits && !evidence.bare_hex)
        return SD_FAIL(
            error, STACKDIST_ERROR_INPUT,
            "the addresses could be decimal or hexadecimal; give --address-base 10 or 16");
    *base = *base ? *base : 16;
    return STACKDIST_OK;
}

static stackdist_status parse_line(sd_reader *reader, sd_span line, stackdist_error *error) {
    sd_access access = {0};
    SD_TRY(sd_read_load_or_store(sd_next_word(&line), &access.operation, error));
    sd_span word = sd_next_word(&line);
    /* "0x%8x" leaves blanks after the prefix. */
    bool padded = sd_equals(word, "0x");
    uint64_t address = 0;
    SD_TRY(sd_read_number(padded ? sd_next_word(&line) : word,
                          padded ? 16 : *(unsigned *)reader->state, "address", &address, error));
    return sd_emit_range(&reader->sink, access, address, 1, error);
}

/* "r 1000 8" is extended din, whose third field is a size. */
static const char *doubt(const sd_reader *reader) {
    sd_span line;
    for (sd_sample sample = sd_sample_of(reader); sd_sample_line(&sample, &line);) {
        int letter = sd_letter(sd_next_word(&line));
        bool padded = sd_equals(sd_next_word(&line), "0x");
        if ((letter == 'r' || letter == 'w') && !padded && line.at < line.end)
            return "its third field could be a size";
    }
    return NULL;
}

const sd_format sd_address_format = {
    .name = "address",
    .headings = "op|type|rw addr",
    .traits = SD_HAS_OPERATIONS,
    .block_size = SD_PROCESSOR_BLOCK,
    .state_size = sizeof(unsigned),
    .start = start,
    .parse_line = parse_line,
    .doubt = doubt,
};
