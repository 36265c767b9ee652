/* "0x2000D5C0 READ 30": an address and then its operation, as Ramulator, DRAMsim and many courses
 * have it. The rest of a line, which is usually a cycle, is ignored. */
#include "trace/formats/formats.h"
#include "trace/table/layout.h"

static stackdist_status start(sd_reader *reader, stackdist_error *error) {
    (void)error;
    uint64_t base = reader->options->address_base;
    const sd_layout layout = {
        .column = {[SD_ADDRESS] = 1, [SD_OPERATION] = 2},
        .least_fields = 2,
        .address_base = base ? (unsigned)base : 16,
        .operation_values = {{"rd", STACKDIST_READ},
                             {"wr", STACKDIST_WRITE},
                             {"ld", STACKDIST_READ},
                             {"st", STACKDIST_WRITE},
                             {"i", STACKDIST_FETCH},
                             {"ifetch", STACKDIST_FETCH},
                             {"p_mem_rd", STACKDIST_READ},
                             {"p_mem_wr", STACKDIST_WRITE},
                             {"p_lock_rd", STACKDIST_READ},
                             {"p_lock_wr", STACKDIST_WRITE},
                             {"p_fetch", STACKDIST_FETCH},
                             {"boff", STACKDIST_WRITE}},
    };
    sd_start_fixed_table(reader, &layout);
    return STACKDIST_OK;
}

/* "12 get" is a key and a command, and "2 w 1a2b" a processor's reference. */
static const char *ambiguity(const sd_reader *reader) {
    sd_table *table = reader->state;
    const sd_fields *fields = &table->fields;
    bool shows_base = reader->options->address_base != 0;
    bool has_long_address = false;
    bool has_commands = false;
    bool has_third = false;
    bool counts_up = true;
    uint64_t third = 0;
    uint64_t first_third = 0;
    sd_span line;
    for (sd_sample sample = sd_sample_of(reader); sd_sample_line(&sample, &line);) {
        uint64_t number = 0;
        if (sd_split(line, reader->dialect.syntax, &table->fields) != SD_SPLIT ||
            fields->filled < 2 || !sd_parse_hex(fields->at[0], &number))
            continue;
        shows_base |= !sd_parse_decimal(fields->at[0], &number);
        /* A table of hexadecimal ids has no 0x. */
        has_long_address |= sd_length(fields->at[0]) > 3 && (table->layout.separator == SD_BLANKS ||
                                                             sd_has_hex_prefix(fields->at[0]));
        has_commands |= sd_is_one_of(fields->at[1], "get gets set put post head delete del");
        if (fields->filled < 3)
            continue;
        counts_up &= sd_parse_decimal(fields->at[2], &number) && number >= third;
        third = number;
        first_third = has_third ? first_third : third;
        has_third = true;
    }
    return has_commands || !has_long_address ? "its first field could be a key"
           : !shows_base ? "nothing shows its addresses to be hexadecimal (see --address-base)"
           : has_third && (!counts_up || third == first_third) ? "its third field could be a size"
                                                               : NULL;
}

const sd_format sd_address_op_format = {
    .name = "address-op",
    .options = SD_TAKES_ADDRESS_BASE,
    .headings = "addr op|type|rw|r/w|command|cmd|access time|cycle|clock|tick",
    .block_size = SD_PROCESSOR_BLOCK,
    .start = start,
    .ambiguity = ambiguity,
    SD_TABLE_FORMAT,
};
