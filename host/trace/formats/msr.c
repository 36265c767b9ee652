/* MSR Cambridge: time, host, disk, Read or Write, offset, size, response time. */
#include "trace/formats/formats.h"
#include "trace/table/layout.h"

enum { WINDOWS_TICK = 100 };

static stackdist_status start(sd_reader *reader, stackdist_error *error) {
    (void)error;
    static const sd_layout layout = {
        .column = {[SD_TIME] = 1,
                   [SD_VOLUME] = 2,
                   [SD_VOLUME + 1] = 3,
                   [SD_OPERATION] = 4,
                   [SD_ADDRESS] = 5,
                   [SD_LENGTH] = 6},
        .least_fields = 7,
        .most_fields = 7,
    };
    sd_start_fixed_table(reader, &layout);
    return STACKDIST_OK;
}

static bool is_typical(const sd_span *fields) {
    return sd_is_one_of(fields[3], "read write");
}

static const char *ambiguity(const sd_reader *reader) {
    return sd_some_row(reader, is_typical) ? NULL : "its operations are not Read and Write";
}

const sd_format sd_msr_format = {
    .name = "msr",
    .headings = "* host disk type|op offset size|len",
    .groups = "time host disk type offset size response_time",
    .time_unit = WINDOWS_TICK,
    .start = start,
    SD_TABLE_FORMAT,
    .ambiguity = ambiguity,
};
