#include "trace/reading/notes.h"

#include <inttypes.h>

void sd_note_start(sd_piece *piece, const char *earlier_reading) {
    sd_reader *reader = &piece->reader;
    const stackdist_trace_options *options = reader->options;
    const sd_dialect *dialect = &reader->dialect;
    if (dialect->block_size && !options->by_address)
        sd_reader_remark(reader, ", in blocks of %" PRIu64 " bytes", dialect->block_size);
    if (earlier_reading && strcmp(earlier_reading, reader->reading) == 0)
        return;
    bool compressed = strcmp(piece->codec, "none") != 0;
    if ((dialect->detected || reader->reading[0]) &&
        reader->input.end_offset + piece->file->size > 0 && options->part == 0)
        sd_note(&options->notes, "%s: reading as %s%s%s%s%s", piece->name, dialect->format->name,
                compressed ? " (" : "", compressed ? piece->codec : "", compressed ? ")" : "",
                reader->reading);
}

static void note_left_out(const sd_piece *piece, uint64_t count, const char *what) {
    if (count > 0)
        sd_note(&piece->reader.options->notes, "%s: left out %" PRIu64 " %s%s", piece->name, count,
                what, count == 1 ? "" : "s");
}

void sd_note_end(const sd_piece *piece) {
    const stackdist_notes *notes = &piece->reader.options->notes;
    const sd_counts *counts = &piece->counts;
    note_left_out(piece, counts->title_lines, "title or header line");
    if (counts->joined_lines > 0)
        sd_note(notes, "%s: %" PRIu64 " line breaks inside quotes were read as part of a field",
                piece->name, counts->joined_lines);
    note_left_out(piece, counts->comment_lines, "comment line");
    note_left_out(piece, counts->commands, "delete or cache command");
    note_left_out(piece, counts->empty_records, "zero-length record");
    if (counts->bad_records > 0)
        sd_note(notes, "%s: warning: left out %" PRIu64 " bad record%s; the first is at %s",
                piece->name, counts->bad_records, counts->bad_records == 1 ? "" : "s",
                piece->first_bad);
    if (counts->unended_lines > 0 && piece->is_followed)
        sd_note(notes,
                "%s: warning: its last line has no line end, and was read as a whole record; if "
                "that line goes on in the next piece, join the files with cat",
                piece->name);
}

stackdist_status sd_fail_empty(const sd_counts *counts, const char *first_bad, const char *format,
                               stackdist_error *error) {
    if (counts->bad_records > 0)
        return SD_FAIL(error, STACKDIST_ERROR_INPUT,
                       "the trace has no references, only bad records (%s)", first_bad);
    if (counts->records > 0)
        return SD_FAIL(error, STACKDIST_ERROR_INPUT,
                       "the trace has no references: every record is a command, is empty, or is "
                       "left out by --ops or --cpu");
    return SD_FAIL(error, STACKDIST_ERROR_INPUT, "the trace has no references%s%s",
                   counts->title_lines ? " in the format " : "", counts->title_lines ? format : "");
}
