/* "l 0x1fffff58": a load or a store, and an address. The rest of a line is ignored. */
#include "trace/formats/formats.h"
#include "trace/table/layout.h"

static stackdist_status start(sd_reader *reader, stackdist_error *error) {
    static const sd_layout layout = {
        .column = {[SD_OPERATION] = 1, [SD_ADDRESS] = 2},
        .least_fields = 2,
        .operation_values = {SD_LOADS_AND_STORES, {"ld", STACKDIST_READ}, {"st", STACKDIST_WRITE}}};
    unsigned *base = &sd_start_words(reader, &layout)->address_base;
    sd_base_evidence evidence = sd_sample_base(reader, 1);
    *base = (unsigned)reader->options->address_base;
    if (*base == 0 && !reader->dialect.on_trial && evidence.bare_digits && !evidence.bare_hex)
        return SD_FAIL(
            error, STACKDIST_ERROR_INPUT,
            "the addresses could be decimal or hexadecimal; give --address-base 10 or 16");
    *base = *base ? *base : 16;
    return STACKDIST_OK;
}

static stackdist_status parse_line(sd_parser *parser, sd_span line, stackdist_error *error) {
    sd_record access = {0};
    sd_span kind = sd_next_word(&line);
    /* Ramulator 2 writes LD and ST. */
    kind.end -= sd_is_one_of(kind, "ld st");
    SD_TRY(sd_read_load_or_store(kind, &access.operation, error));
    sd_span word = sd_next_word(&line);
    /* "0x%8x" leaves blanks after the prefix. */
    bool padded = sd_equals(word, "0x");
    uint64_t address = 0;
    SD_TRY(sd_read_number(padded ? sd_next_word(&line) : word,
                          padded ? 16 : sd_layout_of(parser)->address_base, "address", &address,
                          error));
    return sd_emit_range(parser, access, address, 1, error);
}

/* "r 1000 8" is extended din, whose third field is a size. */
static const char *ambiguity(const sd_reader *reader) {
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
    .options = SD_TAKES_ADDRESS_BASE,
    .headings = "op|type|rw addr",
    .traits = SD_HAS_OPERATIONS,
    .block_size = SD_PROCESSOR_BLOCK,
    SD_TABLE_FAST_PATH,
    .start = start,
    .parse_line = parse_line,
    .ambiguity = ambiguity,
};
