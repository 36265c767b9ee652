/* Twitter's cache traces: time, key, key bytes, value bytes, client, operation, TTL. */
#include "trace/formats/formats.h"
#include "trace/table/layout.h"

static stackdist_status start(sd_reader *reader, stackdist_error *error) {
    (void)error;
    static const sd_layout layout = {
        .column = {[SD_TIME] = 1,
                   [SD_KEY] = 2,
                   [SD_KEY_SIZE] = 3,
                   [SD_SIZE] = 4,
                   [SD_PROCESSOR] = 5,
                   [SD_OPERATION] = 6,
                   [SD_TTL] = 7},
        .least_fields = 7,
        .most_fields = 7,
        .key_takes_extra_fields = true,
        .keys_are_strings = true,
    };
    sd_start_fixed_table(reader, &layout);
    return STACKDIST_OK;
}

const sd_format sd_twitter_format = {
    .name = "twitter",
    .traits = SD_NEVER_RENEWS,
    .headings = "* key key val client op",
    .groups = "time key key_size value_size client operation ttl",
    .time_unit = SD_SECOND,
    .ttl_unit = SD_SECOND,
    .start = start,
    SD_TABLE_FORMAT,
};
