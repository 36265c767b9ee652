/* "2 w 1a2b3c40": a processor, a load or a store, and a hexadecimal address. In the dialect
 * "P1 R 4096" addresses are decimal, and lone v, p and h lines are commands. */
#include "trace/formats/formats.h"
#include "trace/formats/sdt_layout.h"
#include "trace/table/layout.h"

typedef struct multicpu_state {
    sd_table table;
    unsigned base_after_prefix;
} multicpu_state;

static bool has_p_prefix(sd_span word) {
    return sd_length(word) > 1 && (*word.at | ' ') == 'p';
}

static stackdist_status start(sd_reader *reader, stackdist_error *error) {
    static const sd_layout layout = {
        .column = {[SD_PROCESSOR] = 1, [SD_OPERATION] = 2, [SD_ADDRESS] = 3},
        .least_fields = 3,
        .most_fields = 3,
        .operation_values = {SD_LOADS_AND_STORES}};
    unsigned base = (unsigned)reader->options->address_base;
    sd_start_words(reader, &layout)->address_base = base ? base : 16;
    ((multicpu_state *)reader->state)->base_after_prefix = base ? base : 10;
    if (base != 0 || !reader->dialect.detected)
        return STACKDIST_OK;
    sd_span line;
    for (sd_sample sample = sd_sample_of(reader); sd_sample_line(&sample, &line);)
        if (has_p_prefix(line) && sd_is_digit(line.at[1]))
            return STACKDIST_OK;
    sd_base_evidence evidence = sd_sample_base(reader, 2);
    if (evidence.bare_digits && !evidence.bare_hex)
        return SD_FAIL(error, STACKDIST_ERROR_INPUT,
                       "the addresses could be decimal or hexadecimal; give --format multicpu for "
                       "hexadecimal, or --address-base 10");
    return STACKDIST_OK;
}

static stackdist_status parse_line(sd_parser *parser, sd_span line, stackdist_error *error) {
    int letter = sd_letter(line);
    if (letter == 'v' || letter == 'p' || letter == 'h') {
        parser->chunk->counts.commands++;
        return STACKDIST_OK;
    }
    sd_span processor = sd_next_word(&line);
    bool prefixed = has_p_prefix(processor);
    processor.at += prefixed;
    const multicpu_state *state = parser->dialect->state;
    unsigned base = prefixed ? state->base_after_prefix : state->table.layout.address_base;
    sd_record access = {0};
    uint64_t address = 0;
    SD_TRY(sd_read_processor(processor, &access.processor, error));
    SD_TRY(sd_read_load_or_store(sd_next_word(&line), &access.operation, error));
    SD_TRY(sd_read_number(sd_trim(line), base, "address", &address, error));
    return sd_emit_range(parser, access, address, 1, error);
}

static sd_comment_verdict judge_comment(sd_parser *parser, sd_span line) {
    parser->chunk->counts.suspect_records += sd_starts_with(line, SD_STOPPED_COMMENT);
    return SD_COMMENT;
}

const sd_format sd_multicpu_format = {
    .name = "multicpu",
    .framing = &sd_line_framing,
    .options = SD_TAKES_ADDRESS_BASE,
    .headings = "cpu|proc|thread|core|tid op|type|rw addr",
    .traits = SD_HAS_OPERATIONS | SD_HAS_PROCESSORS,
    .block_size = SD_PROCESSOR_BLOCK,
    .state_size = sizeof(multicpu_state),
    .scratch_size = sizeof(sd_row_scratch),
    .parse_lines = sd_parse_rows,
    .start = start,
    .parse_line = parse_line,
    .judge_comment = judge_comment,
    .suspicion = SD_STOPPED_SUSPICION,
};
