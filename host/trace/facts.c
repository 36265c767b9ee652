#include "trace/facts.h"

#include <inttypes.h>

void sd_describe_start(sd_reader *reader, uint64_t file_size, stackdist_trace_facts *facts) {
    const stackdist_trace_options *options = reader->options;
    facts->format = reader->format->name;
    facts->block_size = reader->block_size;
    facts->has_object_sizes = reader->traits & SD_HAS_OBJECT_SIZES;
    facts->has_lengths = reader->traits & SD_HAS_LENGTHS;
    facts->has_operations = reader->traits & SD_HAS_OPERATIONS;
    facts->has_processors = reader->traits & SD_HAS_PROCESSORS;
    if (facts->block_size && !options->by_address)
        sd_reader_remark(reader, ", in blocks of %" PRIu64 " bytes", facts->block_size);

    bool compressed = strcmp(facts->codec, "none") != 0;
    if ((reader->detected || reader->reading[0]) && reader->input.end_offset + file_size > 0 &&
        options->part == 0)
        sd_note(&options->notes, "%s: reading as %s%s%s%s%s", facts->name, facts->format,
                compressed ? " (" : "", compressed ? facts->codec : "", compressed ? ")" : "",
                reader->reading);
}

static void note_left_out(const sd_reader *reader, const char *name, uint64_t count,
                          const char *what) {
    if (count > 0)
        sd_note(&reader->options->notes, "%s: left out %" PRIu64 " %s%s", name, count, what,
                count == 1 ? "" : "s");
}

void sd_describe_end(const sd_reader *reader, stackdist_trace_facts *facts) {
    facts->commands = reader->sink.commands;
    facts->empty_records = reader->sink.empty_records;
    facts->bad_records = reader->bad_records;
    facts->comment_lines = reader->comment_lines;

    const char *name = facts->name;
    note_left_out(reader, name, reader->title_lines, "title or header line");
    if (reader->joined_lines > 0)
        sd_note(&reader->options->notes,
                "%s: %" PRIu64 " line breaks inside quotes were read as part of a field", name,
                reader->joined_lines);
    note_left_out(reader, name, facts->comment_lines, "comment line");
    note_left_out(reader, name, facts->commands, "delete or cache command");
    note_left_out(reader, name, facts->empty_records, "zero-length record");
    if (facts->bad_records > 0)
        sd_note(&reader->options->notes,
                "%s: warning: left out %" PRIu64 " bad record%s; the first is at %s", name,
                facts->bad_records, facts->bad_records == 1 ? "" : "s", reader->first_bad);
}

stackdist_status sd_fail_empty(const sd_reader *reader, stackdist_error *error) {
    if (reader->bad_records > 0)
        return SD_FAIL(error, STACKDIST_ERROR_INPUT,
                       "the trace has no references, only bad records (%s)", reader->first_bad);
    if (reader->sink.records > 0)
        return SD_FAIL(error, STACKDIST_ERROR_INPUT,
                       "the trace has no references: every record is a command, is empty, or is "
                       "left out by --ops or --cpu");
    return SD_FAIL(error, STACKDIST_ERROR_INPUT, "the trace has no references%s%s",
                   reader->title_lines ? " in the format " : "",
                   reader->title_lines ? reader->format->name : "");
}
