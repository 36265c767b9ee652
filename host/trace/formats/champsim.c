/* ChampSim's instruction records. Each gives a fetch, then its loads, then its stores. */
#include "trace/formats/formats.h"

enum { BRANCH_FLAGS_AT = 8, LOAD_SLOTS = 4 };

static stackdist_status emit_slots(sd_parser *parser, uint8_t operation, const char *slots,
                                   size_t count, stackdist_error *error) {
    for (size_t i = 0; i < count; i++) {
        uint64_t address = sd_load_u64(slots + 8 * i);
        if (address != 0)
            SD_TRY(sd_emit_range(parser, (sd_record){.operation = operation}, address, 1, error));
    }
    return STACKDIST_OK;
}

static stackdist_status decode_layout(sd_parser *parser, const char *record, size_t stores_at,
                                      size_t store_slots, stackdist_error *error) {
    /* Nothing marks the layout, but in the wrong one these soon hold something else. */
    if ((record[BRANCH_FLAGS_AT] | record[BRANCH_FLAGS_AT + 1]) & ~1)
        return SD_FAIL(error, STACKDIST_ERROR_INPUT,
                       "the branch flags are not 0 or 1, so these are not %zu-byte records; the "
                       "formats champsim and champsim-cloudsuite have 64 and 96",
                       parser->dialect->record_size);
    SD_TRY(sd_emit_range(parser, (sd_record){.operation = STACKDIST_FETCH}, sd_load_u64(record), 1,
                         error));
    SD_TRY(emit_slots(parser, STACKDIST_READ, record + stores_at + 8 * store_slots, LOAD_SLOTS,
                      error));
    return emit_slots(parser, STACKDIST_WRITE, record + stores_at, store_slots, error);
}

static stackdist_status decode_standard(sd_parser *parser, const char *record,
                                        stackdist_error *error) {
    return decode_layout(parser, record, 16, 2, error);
}

static stackdist_status decode_cloudsuite(sd_parser *parser, const char *record,
                                          stackdist_error *error) {
    return decode_layout(parser, record, 24, 4, error);
}

const sd_format sd_champsim_format = {
    .name = "champsim",
    .framing = &sd_fixed_framing,
    .file_name_part = "champsim",
    .traits = SD_HAS_OPERATIONS | SD_FETCHED_CODE,
    .block_size = SD_PROCESSOR_BLOCK,
    .record_size = 64,
    .decode = decode_standard,
};

const sd_format sd_cloudsuite_format = {
    .name = "champsim-cloudsuite",
    .framing = &sd_fixed_framing,
    .traits = SD_HAS_OPERATIONS | SD_FETCHED_CODE,
    .block_size = SD_PROCESSOR_BLOCK,
    .record_size = 96,
    .decode = decode_cloudsuite,
};
