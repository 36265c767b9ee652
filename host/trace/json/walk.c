#include "trace/json/walk.h"

#include "trace/json/escapes.h"

/* An escape of six bytes may stand for one. */
enum { LONGEST_NAME = 6 * SD_JSON_LONGEST_PATH };

typedef struct walk {
    const sd_scanner *scanner;
    sd_json_visitor *visitor;
    const char *end;
    char path[SD_JSON_LONGEST_PATH + 1 + LONGEST_NAME];
} walk;

static sd_json_end malformed_at(const char *at) {
    return (sd_json_end){at, SD_JSON_MALFORMED};
}

static size_t put_index(size_t index, char *out) {
    size_t length = index >= 10 ? put_index(index / 10, out) : 0;
    out[length] = (char)('0' + index % 10);
    return length + 1;
}

/* Adds a member's name to the path, and goes on to its value. */
static sd_json_end take_name(walk *line, const char *at, size_t *path_length) {
    sd_json_end name = *at == '"' ? line->scanner->skip_json(at, line->end) : malformed_at(at);
    if (sd_is_json_fault(name.kind))
        return name;
    sd_span text = {at + 1, name.at - 1};
    char *out = line->path + *path_length;
    if (sd_length(text) > LONGEST_NAME) {
        *path_length = SIZE_MAX;
    } else if (name.kind == SD_JSON_ESCAPED) {
        *path_length += (size_t)(sd_decode_json(text, out) - out);
    } else {
        memcpy(out, text.at, sd_length(text));
        *path_length += sd_length(text);
    }
    at = sd_skip_json_blanks(name.at, line->end);
    return *at == ':' ? (sd_json_end){sd_skip_json_blanks(at + 1, line->end), SD_JSON_STRING}
                      : malformed_at(at);
}

static sd_json_end walk_container(walk *line, const char *at, size_t prefix_length);

static sd_json_end walk_value(walk *line, const char *at, size_t path_length) {
    if (path_length > SD_JSON_LONGEST_PATH)
        return line->scanner->skip_json(at, line->end);
    sd_span path = {line->path, line->path + path_length};
    if ((*at == '{' || *at == '[') &&
        line->visitor->enters(line->visitor, path, *at == '{' ? SD_JSON_OBJECT : SD_JSON_ARRAY)) {
        line->path[path_length] = '.';
        return walk_container(line, at, path_length + 1);
    }
    sd_json_end value = line->scanner->skip_json(at, line->end);
    if (!sd_is_json_fault(value.kind))
        line->visitor->takes(line->visitor, path, (sd_json_value){at, value.at, value.kind});
    return value;
}

/* Each level makes the path longer, which bounds the recursion. */
static sd_json_end walk_container(walk *line, const char *at, size_t prefix_length) {
    const bool is_object = *at == '{';
    const char closer = is_object ? '}' : ']';
    at = sd_skip_json_blanks(at + 1, line->end);
    for (size_t index = 0; *at != closer; index++) {
        if (index > 0 && *at != ',')
            return malformed_at(at);
        sd_json_end next = {sd_skip_json_blanks(at + (index > 0), line->end), SD_JSON_STRING};
        size_t path_length = prefix_length;
        if (is_object)
            next = take_name(line, next.at, &path_length);
        else
            path_length += put_index(index, line->path + prefix_length);
        if (!sd_is_json_fault(next.kind))
            next = walk_value(line, next.at, path_length);
        if (sd_is_json_fault(next.kind))
            return next;
        at = sd_skip_json_blanks(next.at, line->end);
    }
    return (sd_json_end){at + 1, is_object ? SD_JSON_OBJECT : SD_JSON_ARRAY};
}

sd_json_end sd_walk_json(const sd_scanner *scanner, sd_span line, sd_json_visitor *visitor) {
    /* Clearing the path would take as long as a short line does. */
    walk state;
    state.scanner = scanner;
    state.visitor = visitor;
    state.end = line.end;
    const char *at = sd_skip_json_blanks(line.at, line.end);
    sd_json_end object = *at == '{' ? walk_container(&state, at, 0) : malformed_at(at);
    if (sd_is_json_fault(object.kind))
        return object;
    at = sd_skip_json_blanks(object.at, line.end);
    return at == line.end ? object : malformed_at(at);
}

static const char *cause_of(sd_span line, const char *fault) {
    if (fault[-1] == '\\')
        return "; JSON has no such escape (nginx needs escape=json in its log_format)";
    if ((unsigned char)*fault < ' ')
        return "; a control character must be escaped";
    if (fault[-1] == '}' && (*fault == '{' || (*fault == ',' && fault + 1 == line.end)))
        return "; a line must hold one object and nothing else";
    return "";
}

stackdist_status sd_fail_json(sd_span line, sd_json_end fault, stackdist_error *error) {
    if (fault.kind == SD_JSON_TOO_DEEP)
        return SD_FAIL(error, STACKDIST_ERROR_INPUT,
                       "a JSON value is nested deeper than the limit of %d", SD_JSON_DEPTH);
    if (fault.at == line.at)
        return SD_FAIL(error, STACKDIST_ERROR_INPUT, "'%s' is not a JSON object%s",
                       sd_excerpt_of(line).text, *line.at == '[' ? "; " SD_JSON_ARRAY_ADVICE : "");
    if (fault.at >= line.end)
        return SD_FAIL(error, STACKDIST_ERROR_INPUT, "the line ends before its JSON object does");
    return SD_FAIL(error, STACKDIST_ERROR_INPUT, "the JSON is malformed at byte %zu, '%s'%s",
                   (size_t)(fault.at - line.at) + 1,
                   sd_excerpt_of((sd_span){fault.at, line.end}).text, cause_of(line, fault.at));
}
