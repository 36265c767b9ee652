/* Any table, with the columns that the user names. */
#include "trace/formats/formats.h"
#include "trace/table/columns.h"

static stackdist_status start(sd_reader *reader, stackdist_error *error) {
    return sd_start_chosen_columns(reader, sd_start_named_table, error);
}

const sd_format sd_csv_format = {
    .name = "csv",
    .file_name_part = ".csv",
    .options = SD_TAKES_COLUMNS | SD_TAKES_ADDRESS_BASE | SD_TAKES_SYNTAX | SD_TAKES_NAMED_FIELDS,
    .time_unit = SD_SECOND,
    .ttl_unit = SD_SECOND,
    .start = start,
    SD_TABLE_FORMAT,
};
