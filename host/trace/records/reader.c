/* Runs a format over its input, record by record, and deals with the bad ones. */
#include "trace/records/reader.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

#include "base/memory.h"
#include "trace/records/lines.h"
#include "trace/records/part.h"

static stackdist_status refuse_lacking(const sd_reader *reader, const char *option,
                                       const char *what, stackdist_error *error) {
    return SD_FAIL(error, STACKDIST_ERROR_USAGE, "%s does not apply: read as %s, this trace has %s",
                   option, reader->format->name, what);
}

static const char *repacking_name(size_t index) {
    return index == 0 ? "first-touch" : NULL;
}

static stackdist_status set_up_repacking(sd_reader *reader, stackdist_error *error) {
    const stackdist_trace_options *options = reader->options;
    sd_sink *sink = &reader->sink;
    if (!options->repack)
        return options->element_size
                   ? SD_FAIL(error, STACKDIST_ERROR_USAGE, "--element-size needs --repack")
                   : STACKDIST_OK;
    size_t order = 0;
    uint64_t element_size = options->element_size ? options->element_size : 8;
    SD_TRY(sd_find_name("order for --repack", options->repack, repacking_name, &order, error));
    if (!sink->block_size)
        return refuse_lacking(reader, "--repack", "no addresses", error);
    if (options->by_address || options->part_count > 1)
        return SD_FAIL(error, STACKDIST_ERROR_USAGE,
                       "--repack applies only to a whole trace of blocks");
    if (sink->block_size % element_size != 0)
        return SD_FAIL(error, STACKDIST_ERROR_USAGE,
                       "--element-size, %" PRIu64 ", must divide the block size, %" PRIu64,
                       element_size, sink->block_size);
    sink->elements_per_block = sink->block_size / element_size;
    sink->block_size = element_size;
    sd_reader_remark(reader, ", repacked by first touch in %" PRIu64 "-byte elements",
                     element_size);
    return STACKDIST_OK;
}

static stackdist_status set_up_sink(sd_reader *reader, stackdist_error *error) {
    const stackdist_trace_options *options = reader->options;
    sd_sink *sink = &reader->sink;
    if (options->operations && !(reader->traits & SD_HAS_OPERATIONS))
        return refuse_lacking(reader, "--ops",
                              reader->format->has_chosen_columns
                                  ? "no operations; give its --op-column, and perhaps --op-values"
                                  : "no operations",
                              error);
    if (options->one_processor && !(reader->traits & SD_HAS_PROCESSORS))
        return refuse_lacking(reader, "--cpu", "no processors", error);
    if (options->block_size && (reader->traits & SD_HAS_OBJECT_SIZES))
        return refuse_lacking(reader, "--block-size", "objects with sizes, not addresses", error);
    if (options->operations)
        sink->wanted_operations = options->operations & ~(uint32_t)SD_COMMAND;
    sink->one_processor = options->one_processor;
    sink->wanted_processor = options->processor;
    sink->split = !options->no_split && !options->by_address;
    sink->has_volumes = reader->traits & SD_HAS_VOLUMES;
    bool has_addresses = reader->block_size != 0 || !(reader->traits & SD_KEYS_ARE_BLOCKS);
    if (options->default_block_size && reader->block_size)
        reader->block_size = options->default_block_size;
    if (options->block_size)
        reader->block_size = options->block_size;
    if (options->by_address && reader->block_size)
        reader->block_size = 1;
    sink->block_size = has_addresses ? reader->block_size : 0;
    return reader->on_trial ? STACKDIST_OK : set_up_repacking(reader, error);
}

stackdist_status sd_reader_start(sd_reader *reader, stackdist_error *error) {
    const sd_format *format = reader->format;
    reader->traits = format->traits;
    reader->block_size = format->block_size;
    reader->record_size = format->record_size;
    sd_sink_init(&reader->sink);
    reader->state = sd_allocate(1, format->state_size + 1, error);
    if (!reader->state)
        return STACKDIST_ERROR_MEMORY;
    if (format->start)
        SD_TRY(format->start(reader, error));
    return set_up_sink(reader, error);
}

void sd_reader_stop(sd_reader *reader) {
    sd_sink_release(&reader->sink);
    free(reader->scratch);
    reader->scratch = NULL;
    free(reader->state);
    reader->state = NULL;
}

/* Adds the place to a record's error, and then passes it on or counts it. */
static stackdist_status reject(sd_reader *reader, const char *unit, uint64_t place,
                               stackdist_error *error) {
    sd_set_error(error, error->status, "%s %" PRIu64 ": %s", unit, place, error->message);
    if (error->status != STACKDIST_ERROR_INPUT || !reader->options->skip_bad)
        return error->status;
    if (reader->bad_records++ == 0)
        snprintf(reader->first_bad, sizeof reader->first_bad, "%.255s", error->message);
    error->status = STACKDIST_OK;
    return STACKDIST_OK;
}

static stackdist_status reject_line(sd_reader *reader, uint64_t lines_back,
                                    stackdist_error *error) {
    sd_count_earlier_lines(reader);
    return reject(reader, "line", reader->line_number - lines_back, error);
}

static stackdist_status read_line(sd_reader *reader, stackdist_error *error) {
    sd_span line;
    bool too_long = false;
    SD_TRY(sd_next_line(reader, &line, &too_long, error));
    if (SD_UNLIKELY(too_long)) {
        sd_set_error(error, STACKDIST_ERROR_INPUT, "the line is longer than the limit of 1 MiB");
        return reject_line(reader, 0, error);
    }
    if (line.at == line.end)
        return STACKDIST_OK;
    if (sd_is_comment(line)) {
        reader->comment_lines++;
        return STACKDIST_OK;
    }
    uint64_t line_number = reader->line_number;
    bool may_be_title = reader->sink.records == 0 && reader->title_lines < SD_MAX_TITLE_LINES &&
                        !reader->header_read && sd_looks_like_title(line);
    stackdist_status status = reader->format->parse_line(reader, line, error);
    if (status == STACKDIST_ERROR_INPUT && may_be_title) {
        reader->title_lines++;
        error->status = STACKDIST_OK;
        return STACKDIST_OK;
    }
    return status == STACKDIST_OK ? status
                                  : reject_line(reader, reader->line_number - line_number, error);
}

static stackdist_status read_record(sd_reader *reader, stackdist_error *error) {
    sd_input *input = &reader->input;
    size_t size = reader->record_size;
    if (SD_UNLIKELY(sd_input_available(input) < size))
        SD_TRY(sd_input_need(input, size, error));
    uint64_t offset = sd_input_offset(input);
    size_t present = SD_MIN(sd_input_available(input), size);
    const char *record = input->at;
    input->at += present;
    if (present == 0 ||
        (present == size && reader->format->decode(reader, record, error) == STACKDIST_OK))
        return STACKDIST_OK;
    if (present < size)
        sd_set_error(error, STACKDIST_ERROR_INPUT,
                     "the file is cut: its last record has %zu of its %zu bytes", present, size);
    return reject(reader, "byte offset", offset, error);
}

static stackdist_status read_records(sd_reader *reader, stackdist_error *error) {
    const sd_format *format = reader->format;
    sd_sink *sink = &reader->sink;
    bool plain = format->read_plainly && sd_sink_is_plain(sink);
    SD_TRY(sd_sink_resume(sink, error));
    while (sd_sink_has_room(sink) && !sd_input_ended(&reader->input)) {
        if (plain) {
            size_t before = sink->count;
            SD_TRY(format->read_plainly(reader, error));
            sink->records += sink->count - before;
            if (sink->count > before)
                continue;
        }
        if (format->read_quickly)
            SD_TRY(format->read_quickly(reader, error));
        if (sd_sink_has_room(sink))
            SD_TRY(format->parse_line ? read_line(reader, error) : read_record(reader, error));
    }
    if (sink->count == 0 && sink->capacity > 0 && !reader->ends_early && format->finish &&
        format->finish(reader, error) != STACKDIST_OK)
        return reject(reader, "byte offset", sd_input_offset(&reader->input), error);
    return STACKDIST_OK;
}

stackdist_status sd_reader_fill(sd_reader *reader, stackdist_error *error) {
    stackdist_status status = read_records(reader, error);
    SD_TRY(sd_sink_settle(&reader->sink, error));
    return status;
}
