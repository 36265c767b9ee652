#include "trace/json/first_lines.h"

enum { LINES_TO_JUDGE = 256 };

bool sd_may_be_json(const sd_reader *reader) {
    sd_sample lines = sd_sample_of(reader);
    sd_span line;
    for (size_t count = 0; count < LINES_TO_JUDGE && sd_sample_line(&lines, &line); count++)
        if (*line.at == '{' || (count == 0 && *line.at == '['))
            return true;
    return false;
}

stackdist_status sd_copy_json_sample(const sd_reader *reader, sd_json_sample *sample,
                                     stackdist_error *error) {
    sd_sample lines = sd_sample_of(reader);
    size_t length = sd_length(lines.rest);
    *sample =
        (sd_json_sample){.scanner = reader->dialect.scanner,
                         .lines = lines,
                         .is_whole_file = reader->input.exhausted &&
                                          sd_input_available(&reader->input) < SD_SAMPLE_BYTES};
    SD_TRY(sd_text_reserve(&sample->text, length, error));
    char *bytes = sd_text_bytes(&sample->text);
    if (length > 0)
        memcpy(bytes, lines.rest.at, length);
    memset(bytes + length, 0, SD_TEXT_PADDING);
    sample->lines.rest = (sd_span){bytes, bytes + length};
    return STACKDIST_OK;
}

/* A brace, a name in quotes and a colon. Keys such as {user}:1 have no quotes. */
static bool opens_object(const sd_scanner *scanner, sd_span text) {
    if (*text.at != '{')
        return false;
    const char *name = sd_skip_json_blanks(text.at + 1, text.end);
    if (*name != '"')
        return false;
    sd_json_end after = scanner->skip_json(name, text.end);
    return !sd_is_json_fault(after.kind) && *sd_skip_json_blanks(after.at, text.end) == ':';
}

/* An object with other text after it is only the start of a key, or the first field of a row. */
static bool is_json_line(const sd_scanner *scanner, sd_span line) {
    if (!opens_object(scanner, line))
        return false;
    sd_json_end object = scanner->skip_json(line.at, line.end);
    if (sd_is_json_fault(object.kind))
        return true;
    const char *next = sd_skip_json_blanks(object.at, line.end);
    next = sd_skip_json_blanks(next + (*next == ','), line.end);
    return next >= line.end || *next == '{';
}

bool sd_has_json_lines(const sd_json_sample *sample) {
    sd_sample lines = sample->lines;
    size_t count = 0;
    size_t objects = 0;
    for (sd_span line; count < LINES_TO_JUDGE && sd_sample_line(&lines, &line); count++) {
        objects += is_json_line(sample->scanner, line);
        if (count == 0 && objects == 1)
            return true;
    }
    return objects > 0 && 2 * objects >= count;
}

bool sd_is_json_document(const sd_json_sample *sample) {
    sd_sample lines = sample->lines;
    sd_span first;
    if (!sd_sample_line(&lines, &first) || (*first.at != '[' && *first.at != '{'))
        return false;
    const sd_span text = {first.at, lines.rest.end};
    sd_json_end value = sample->scanner->skip_json(text.at, text.end);
    bool is_valid = !sd_is_json_fault(value.kind);
    bool takes_lines = value.at > lines.rest.at;
    /* A line that is cut after a colon runs on into the next, but that one is an object itself. */
    if (*text.at == '{') {
        sd_span second;
        return opens_object(sample->scanner, text) && takes_lines &&
               (is_valid || sd_length(first) == 1 ||
                (sd_sample_line(&lines, &second) && *second.at == '"'));
    }
    sd_span inside = {sd_skip_json_blanks(text.at + 1, text.end), text.end};
    bool is_all = sd_skip_json_blanks(value.at, text.end) >= text.end;
    return opens_object(sample->scanner, inside) || (is_valid && takes_lines) ||
           (is_all && (is_valid || takes_lines || !sample->is_whole_file));
}

void sd_skip_json_title(sd_reader *reader) {
    sd_sample lines = sd_sample_of(reader);
    const char *end = reader->input.at;
    sd_span line;
    for (size_t titles = 0; titles <= SD_MAX_TITLE_LINES && sd_sample_line(&lines, &line);
         titles++) {
        if (*line.at == '{') {
            sd_skip_lines_before(reader, end);
            reader->title_lines += titles;
            return;
        }
        /* With a brace, it is the end of a line whose start was cut off. */
        if (!sd_looks_like_title(line) || memchr(line.at, '}', sd_length(line)))
            return;
        end = lines.rest.at;
    }
}
