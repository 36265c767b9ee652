/* fio's iolog. Version 2 has "/dev/x read 0 4096", and version 3 has a time before that. Each file
 * is a volume. */
#include "trace/formats/formats.h"
#include "trace/records/times.h"
#include "trace/table/layout.h"

/* 0 unless the line is a header. A log that several jobs have appended to has several. */
static int version_in(sd_span line) {
    return sd_equals(line, "fio version 2 iolog")   ? 2
           : sd_equals(line, "fio version 3 iolog") ? 3
                                                    : 0;
}

static int version_of(const sd_reader *reader) {
    sd_sample sample = sd_sample_of(reader);
    sd_span line;
    return sd_sample_line(&sample, &line) ? version_in(line) : 0;
}

static bool recognises(const sd_reader *reader) {
    return version_of(reader) != 0;
}

static stackdist_status start(sd_reader *reader, stackdist_error *error) {
    int version = version_of(reader);
    if (version == 0)
        return SD_FAIL(error, STACKDIST_ERROR_INPUT,
                       "an iolog starts with 'fio version 2 iolog' or 'fio version 3 iolog'");
    size_t name = version == 3 ? 2 : 1;
    sd_start_words(reader,
                   &(sd_layout){.column = {[SD_TIME] = name - 1,
                                           [SD_GROUP] = reader->dialect.group_field ? name : 0,
                                           [SD_VOLUME] = name,
                                           [SD_OPERATION] = name + 1,
                                           [SD_ADDRESS] = name + 2,
                                           [SD_LENGTH] = name + 3},
                                .least_fields = name + 3,
                                .most_fields = name + 3,
                                .operation_values = {{"read", STACKDIST_READ},
                                                     {"write", STACKDIST_WRITE},
                                                     {"trim", SD_DELETE},
                                                     {"sync", SD_COMMAND},
                                                     {"datasync", SD_COMMAND},
                                                     {"sync_file_range", SD_COMMAND}}});
    sd_settle_time_columns(reader);
    reader->dialect.header_read = true;
    return STACKDIST_OK;
}

/* A file's name may have blanks, so a line is read from its end. */
static sd_span take_last_word(sd_span *line) {
    sd_span word = {line->end, line->end};
    while (word.at > line->at && !sd_is_blank(word.at[-1]))
        word.at--;
    *line = sd_trim((sd_span){line->at, word.at});
    return word;
}

static stackdist_status parse_line(sd_parser *parser, sd_span line, stackdist_error *error) {
    const sd_layout *layout = sd_layout_of(parser);
    bool has_times = layout->column[SD_VOLUME] == 2;
    if (version_in(line))
        return version_in(line) == 2 + has_times
                   ? STACKDIST_OK
                   : SD_FAIL(error, STACKDIST_ERROR_USAGE,
                             "the log changes its version here; split it, and give the --pieces");
    sd_span time = has_times ? sd_next_word(&line) : line;
    sd_span length_word = take_last_word(&line);
    if (sd_is_one_of(length_word, "add open close"))
        return STACKDIST_OK;
    sd_span offset_word = take_last_word(&line);
    sd_span action = take_last_word(&line);
    if (sd_equals(action, "wait"))
        return STACKDIST_OK;
    sd_record request = {.operation = sd_operation_named(layout, action)};
    if (!request.operation)
        return SD_BAD_FIELD(error, "action", action, "read, write, trim, sync, datasync or wait");
    uint64_t offset = 0;
    uint64_t length = 0;
    SD_TRY(sd_read_number(offset_word, 10, "offset", &offset, error));
    SD_TRY(sd_read_number(length_word, 10, "length", &length, error));
    SD_TRY(sd_volume_number(parser, SD_NO_PARENT, line, &request.volume, error));
    if (layout->column[SD_TIME])
        SD_TRY(sd_read_time(parser->dialect, time, &request.time, error));
    if (layout->column[SD_GROUP])
        SD_TRY(sd_group_named(parser->groups, line, &request.group, error));
    return sd_emit_range(parser, request, offset, length, error);
}

const sd_format sd_fio_format = {
    .name = "fio",
    .traits = SD_HAS_LENGTHS | SD_HAS_OPERATIONS | SD_HAS_VOLUMES,
    .block_size = SD_STORAGE_BLOCK,
    .time_unit = SD_MICROSECOND,
    .groups = "file",
    SD_TABLE_FAST_PATH,
    .recognises = recognises,
    .start = start,
    .parse_line = parse_line,
};
