/* The next-access field is ignored: filtering or joining files makes it stale. */
#include "trace/formats/oracle_general.h"

#include "trace/formats/formats.h"

static void decode_all(const char *records, size_t count, const sd_columns *columns, size_t at) {
    uint64_t *restrict keys = columns->keys + at;
    for (size_t i = 0; i < count; i++)
        keys[i] = sd_load_u64(records + i * SD_ORACLE_RECORD + SD_ORACLE_ID);
    for (size_t i = 0; columns->sizes && i < count; i++)
        columns->sizes[at + i] = sd_load_u32(records + i * SD_ORACLE_RECORD + SD_ORACLE_SIZE);
    for (size_t i = 0; columns->times && i < count; i++)
        columns->times[at + i] = (uint64_t)sd_load_u32(records + i * SD_ORACLE_RECORD) * SD_SECOND;
}

const sd_format sd_oracle_general_format = {
    .name = "oracle-general",
    .framing = &sd_fixed_framing,
    .file_name_part = "oracleGeneral",
    .traits = SD_HAS_OBJECT_SIZES,
    .time_unit = SD_SECOND,
    .record_size = SD_ORACLE_RECORD,
    .decode_all = decode_all,
};
