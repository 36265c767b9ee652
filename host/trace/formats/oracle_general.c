/* The next-access field is ignored: filtering or joining files makes it stale. */
#include "trace/formats/oracle_general.h"

#include "trace/formats/formats.h"

static stackdist_status decode(sd_reader *reader, const char *record, stackdist_error *error) {
    return sd_emit_number(&reader->sink, SD_PLAIN_READ, sd_load_u64(record + SD_ORACLE_ID),
                          sd_load_u32(record + SD_ORACLE_SIZE), error);
}

static stackdist_status read_plainly(sd_reader *reader, stackdist_error *error) {
    (void)error;
    sd_sink *sink = &reader->sink;
    const char *records = reader->input.at;
    size_t first = sink->count;
    size_t count =
        SD_MIN(sink->capacity - first, sd_input_available(&reader->input) / SD_ORACLE_RECORD);
    for (size_t i = 0; i < count; i++)
        sink->keys[first + i] = sd_load_u64(records + i * SD_ORACLE_RECORD + SD_ORACLE_ID);
    for (size_t i = 0; sink->sizes && i < count; i++)
        sink->sizes[first + i] = sd_load_u32(records + i * SD_ORACLE_RECORD + SD_ORACLE_SIZE);
    reader->input.at += count * SD_ORACLE_RECORD;
    sink->count += count;
    return STACKDIST_OK;
}

const sd_format sd_oracle_general_format = {
    .name = "oracle-general",
    .file_name_part = "oracleGeneral",
    .traits = SD_HAS_OBJECT_SIZES,
    .record_size = SD_ORACLE_RECORD,
    .decode = decode,
    .read_plainly = read_plainly,
};
