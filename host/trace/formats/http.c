#include "trace/formats/http.h"

#include "trace/table/fields.h"

enum { LONGEST_METHOD = 24, TRIAL_LINES = 256 };

/* HTTP calls a method safe if it changes nothing, and has caches take unknown ones for unsafe. */
sd_method sd_look_up_method(sd_span word) {
    static const struct {
        char name[sizeof "PROPFIND"];
        sd_method method;
    } known[] = {
        {"POST", SD_UNSAFE_METHOD},         {"CONNECT", SD_CONNECT},
        {"HEAD", SD_OTHER_SAFE_METHOD},     {"GET", SD_GET},
        {"OPTIONS", SD_OTHER_SAFE_METHOD},  {"TRACE", SD_OTHER_SAFE_METHOD},
        {"PROPFIND", SD_OTHER_SAFE_METHOD}, {"REPORT", SD_OTHER_SAFE_METHOD},
        {"SEARCH", SD_OTHER_SAFE_METHOD},   {"QUERY", SD_OTHER_SAFE_METHOD},
        {"PRI", SD_OTHER_SAFE_METHOD},
    };
    if (sd_length(word) - 1 >= LONGEST_METHOD || !sd_is_letter(*word.at))
        return SD_NO_METHOD;
    for (size_t i = 0; i < SD_COUNT_OF(known); i++)
        if ((*word.at & ~' ') == known[i].name[0] && sd_equals(word, known[i].name))
            return known[i].method;
    for (const char *at = word.at; at < word.end; at++)
        if (!sd_is_letter(*at) && *at != '-' && *at != '_')
            return SD_NO_METHOD;
    return SD_UNSAFE_METHOD;
}

bool sd_looks_like_url(sd_span url) {
    return url.at < url.end && (*url.at == '/' || sd_span_has(url, ':'));
}

static char *copy(char *to, sd_span part) {
    if (part.at != part.end)
        memcpy(to, part.at, sd_length(part));
    return to + sd_length(part);
}

sd_span sd_join_url(sd_parser *parser, sd_span host, sd_span url, sd_span query) {
    char *start = parser->rewritten;
    char *end = copy(copy(start, host), url);
    if (query.at != query.end && *query.at != '?')
        *end++ = '?';
    parser->rewritten = copy(end, query);
    return (sd_span){start, parser->rewritten};
}

stackdist_status sd_emit_request(sd_parser *parser, const sd_http_request *request,
                                 stackdist_error *error) {
    sd_chunk *chunk = parser->chunk;
    if (!sd_is_request(request)) {
        chunk->counts.requestless_lines++;
        return STACKDIST_OK;
    }
    const sd_span parts[] = {request->url, request->host, request->query};
    for (size_t i = 0; i < SD_COUNT_OF(parts); i++)
        if (parts[i].at != parts[i].end && sd_span_has(parts[i], '\0'))
            return SD_BAD_FIELD(error, "URL", parts[i], "text: it has a zero byte");
    SD_TRY(sd_columns_reserve(&chunk->columns, &parser->dialect->columns, 1, error));
    sd_append_request(parser, *request);
    chunk->counts.records++;
    return STACKDIST_OK;
}

static bool names_a_key_column(sd_span line) {
    for (const char *at = line.at; at <= line.end; at++) {
        if (at < line.end && !strchr(",;|\t \"#", *at))
            continue;
        if (sd_is_key_name((sd_span){line.at, at}))
            return true;
        line.at = at + 1;
    }
    return false;
}

bool sd_sample_is_log(const sd_reader *reader, bool (*is_entry)(sd_span line)) {
    size_t entries = 0;
    size_t others = 0;
    sd_span above = {NULL, NULL};
    sd_span line;
    sd_sample sample = sd_sample_of(reader);
    sample.with_comments = true;
    while (entries + others < TRIAL_LINES && sd_sample_line(&sample, &line)) {
        bool is_comment = sd_is_comment_in(&sample, line);
        if (!is_comment && is_entry(line)) {
            if (entries++ == 0 && above.at && names_a_key_column(above))
                return false;
        } else {
            others += !is_comment && (entries > 0 || !sd_is_log_title(line));
            above = line;
        }
    }
    return entries > 0 && entries >= others;
}

bool sd_is_log_title(sd_span line) {
    for (sd_span rest = line; rest.at < rest.end;) {
        sd_span word = sd_next_word(&rest);
        if (sd_starts_with(word, "/") || sd_starts_with(word, "[") ||
            sd_starts_with(word, "http:") || sd_starts_with(word, "https:"))
            return false;
    }
    return sd_looks_like_title(line) && !sd_span_has(line, '"');
}

void sd_start_web_log(sd_reader *reader) {
    reader->dialect.key_parts = reader->options->no_query ? SD_KEY_LACKS_QUERY : 0;
    const char *end = reader->input.at;
    sd_span line;
    for (sd_sample sample = sd_sample_of(reader);
         reader->title_lines < SD_MAX_TITLE_LINES && sd_sample_line(&sample, &line) &&
         sd_is_log_title(line);
         reader->title_lines++)
        end = line.end;
    sd_skip_lines_before(reader, end);
    reader->dialect.header_read = true;
}
