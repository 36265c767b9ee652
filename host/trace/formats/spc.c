/* UMass SPC: volume, sector, size in bytes, R or W, time in seconds, and perhaps more. */
#include "trace/formats/formats.h"
#include "trace/table/layout.h"

static stackdist_status start(sd_reader *reader, stackdist_error *error) {
    (void)error;
    static const sd_layout layout = {
        .column = {[SD_VOLUME] = 1, [SD_ADDRESS] = 2, [SD_LENGTH] = 3, [SD_OPERATION] = 4},
        .least_fields = 5,
        .address_unit = SD_SECTOR,
    };
    sd_start_fixed_table(reader, &layout);
    return STACKDIST_OK;
}

static const char *doubt(const sd_reader *reader) {
    sd_table *table = reader->state;
    sd_span line;
    for (sd_sample sample = sd_sample_of(reader); sd_sample_line(&sample, &line);) {
        const sd_span *fields = table->fields.at;
        if (sd_split(line, table->layout.separator, reader->line_end, &table->fields) == SD_SPLIT &&
            table->fields.count >= 5 && sd_letter(fields[3]) &&
            memchr(fields[4].at, '.', sd_length(fields[4])))
            return NULL;
    }
    return "its fifth column is not a time in seconds";
}

const sd_format sd_spc_format = {
    .name = "spc",
    .file_name_part = ".spc",
    .doubt = doubt,
    .state_size = sizeof(sd_table),
    .start = start,
    .parse_line = sd_parse_row,
};
