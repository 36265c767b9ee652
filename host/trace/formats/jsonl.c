/* JSON Lines: one object a line, whose fields the column options name by their paths. */
#include <stdlib.h>

#include "trace/formats/formats.h"
#include "trace/json/first_lines.h"
#include "trace/json/table.h"
#include "trace/table/columns.h"

/* A column's number counts the fields between commas, so the user takes the text for a table. */
static bool has_numbered_column(const stackdist_trace_options *options) {
    sd_span wanted[SD_ROLE_COUNT] = {0};
    if (sd_gather_wishes(options, wanted, NULL) != STACKDIST_OK ||
        sd_split_key_wish(wanted, NULL) != STACKDIST_OK)
        return false;
    uint64_t number = 0;
    for (size_t role = 0; role < SD_ROLE_COUNT; role++)
        if (wanted[role].at && sd_parse_decimal(wanted[role], &number))
            return true;
    return false;
}

/* Other JSON is claimed too, so that `start` refuses it; and so is what may be JSON if memory runs
 * out, rather than let it pass for lines of keys. */
static bool recognises(const sd_reader *reader) {
    if (!sd_may_be_json(reader) || has_numbered_column(reader->options))
        return false;
    sd_json_sample sample;
    bool is_json = sd_copy_json_sample(reader, &sample, NULL) != STACKDIST_OK ||
                   sd_has_json_lines(&sample) || sd_is_json_document(&sample);
    free(sample.text.memory);
    return is_json;
}

const sd_format sd_jsonl_format = {
    .name = "jsonl",
    .framing = &sd_line_framing,
    .options = SD_TAKES_COLUMNS | SD_TAKES_ADDRESS_BASE | SD_TAKES_NAMED_FIELDS,
    .time_unit = SD_SECOND,
    .ttl_unit = SD_SECOND,
    .state_size = sizeof(sd_json_table),
    .scratch_size = sizeof(sd_json_scratch),
    .recognises = recognises,
    .start = sd_start_json_table,
    .parse_line = sd_parse_json_line,
    .parse_lines = sd_parse_json_lines,
};
