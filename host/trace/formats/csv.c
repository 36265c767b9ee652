/* Any table, with the columns that the user names. */
#include "trace/formats/formats.h"
#include "trace/table/columns.h"

static stackdist_status start(sd_reader *reader, stackdist_error *error) {
    return sd_start_chosen_columns(reader, sd_start_named_table, error);
}

const sd_format sd_csv_format = {
    .name = "csv",
    .file_name_part = ".csv",
    .has_chosen_columns = true,
    .start = start,
    SD_TABLE_FORMAT,
};
