/* What the web logs share: how a logged request becomes a reference. */
#ifndef SD_TRACE_FORMATS_HTTP_H
#define SD_TRACE_FORMATS_HTTP_H

#include "trace/records/sample.h"

#define SD_WEB_LOG_FORMAT                                                                          \
    .framing = &sd_line_framing, .options = SD_TAKES_NO_QUERY, .time_unit = SD_SECOND,             \
    .traits = SD_HAS_STRINGS | SD_HAS_OPERATIONS | SD_HAS_OBJECT_SIZES | SD_HAS_UNKNOWN_SIZES

/* For sd_dialect.key_parts. */
enum { SD_KEY_HAS_HOST = 1, SD_KEY_LACKS_QUERY = 2 };

typedef enum sd_method {
    SD_NO_METHOD, /* the word cannot be one */
    SD_GET,
    SD_OTHER_SAFE_METHOD,
    SD_CONNECT,
    SD_UNSAFE_METHOD,
} sd_method;

/* Its spans lie in one line, and do not overlap. */
typedef struct sd_http_request {
    sd_method method;
    sd_span host; /* may be empty */
    sd_span url;
    sd_span query; /* empty, unless the log keeps it apart from the URL */
    uint64_t size;
    uint64_t time;
} sd_http_request;

SD_INLINE bool sd_is_letter(char c) {
    return (unsigned)((c | ' ') - 'a') < 26;
}

SD_INLINE bool sd_is_dash(sd_span field) {
    return sd_length(field) == 1 && *field.at == '-';
}

SD_INLINE bool sd_span_has(sd_span span, char c) {
    return memchr(span.at, c, sd_length(span)) != NULL;
}

SD_INLINE bool sd_is_http_status(sd_span field) {
    return sd_length(field) == 3 && sd_is_digit(field.at[0]) && sd_is_digit(field.at[1]) &&
           sd_is_digit(field.at[2]);
}

sd_method sd_look_up_method(sd_span word);

SD_INLINE sd_method sd_method_named(sd_span word) {
    return sd_length(word) == 3 && memcmp(word.at, "GET", 3) == 0 ? SD_GET
                                                                  : sd_look_up_method(word);
}

/* Whether it is a path, or has a scheme or a port. */
bool sd_looks_like_url(sd_span url);

/* Whether a reply is the whole of what a cache would keep for its URL. Any other leaves the object
 * as it was: it has no body, or a part of one, or tells of a passing error or of a write. */
SD_INLINE bool sd_carries_object(sd_method method, sd_span status) {
    int code = 100 * (status.at[0] - '0') + 10 * (status.at[1] - '0') + (status.at[2] - '0');
    return method == SD_GET && (code == 200 || code == 203 || code == 204 || code == 300 ||
                                code == 301 || code == 308 || code == 404 || code == 410);
}

/* Sets request->size. It looks at neither field unless that is needed. */
SD_INLINE stackdist_status sd_read_reply(const sd_dialect *dialect, sd_span status, sd_span bytes,
                                         sd_http_request *request, stackdist_error *error) {
    request->size = SD_UNKNOWN_SIZE;
    if (!dialect->columns.sizes || request->method != SD_GET || sd_is_dash(status))
        return STACKDIST_OK;
    if (SD_UNLIKELY(!sd_is_http_status(status)))
        return SD_BAD_FIELD(error, "status", status, "three digits");
    if (!sd_carries_object(request->method, status) || sd_is_dash(bytes))
        return STACKDIST_OK;
    return sd_parse_decimal(bytes, &request->size)
               ? STACKDIST_OK
               : SD_BAD_FIELD(error, "size", bytes, "a whole number below 2^64, or -");
}

SD_INLINE uint8_t sd_operation_of_method(sd_method method) {
    return method == SD_GET || method == SD_OTHER_SAFE_METHOD ? STACKDIST_READ : STACKDIST_WRITE;
}

/* Writes the parts one after another, in the parser's room for that. */
sd_span sd_join_url(sd_parser *parser, sd_span host, sd_span url, sd_span query);

/* For a fast path, which has reserved the room and counts the records. The request has a method and
 * a URL. */
SD_INLINE void sd_append_request(sd_parser *parser, sd_http_request request) {
    const sd_dialect *dialect = parser->dialect;
    sd_chunk *chunk = parser->chunk;
    sd_span key = request.url;
    if (dialect->key_parts & SD_KEY_LACKS_QUERY) {
        const char *mark = memchr(key.at + 1, '?', sd_length(key) - 1);
        key.end = mark ? mark : key.end;
        request.query.end = request.query.at;
    }
    /* A URL that is more than a path has its own host. */
    if (*key.at != '/')
        request.host.end = request.host.at;
    if (request.host.at != request.host.end || request.query.at != request.query.end)
        key = sd_join_url(parser, request.host, key, request.query);
    if (SD_UNLIKELY(request.method == SD_CONNECT))
        chunk->counts.tunnels += (dialect->wanted_operations & STACKDIST_WRITE) != 0;
    chunk->counts.strings++;
    size_t at = chunk->columns.count++;
    chunk->columns.keys[at] = sd_string_place(&parser->text, key);
    chunk->columns.strings[at] = true;
    if (chunk->columns.operations)
        chunk->columns.operations[at] = sd_operation_of_method(request.method);
    if (chunk->columns.sizes)
        chunk->columns.sizes[at] = request.size;
    if (chunk->columns.times)
        chunk->columns.times[at] = request.time;
}

/* False for what servers log in place of a request. */
SD_INLINE bool sd_is_request(const sd_http_request *request) {
    sd_span url = request->url;
    return request->method != SD_NO_METHOD && url.at < url.end &&
           (*url.at == '/' || !(sd_is_dash(url) || sd_starts_with(url, "error:")));
}

/* For parse_line. If it is no request, the line is counted and left out. */
stackdist_status sd_emit_request(sd_parser *parser, const sd_http_request *request,
                                 stackdist_error *error);

/* Whether most of the first lines pass the test, and no header makes them the rows of a table. */
bool sd_sample_is_log(const sd_reader *reader, bool (*is_entry)(sd_span line));

/* Whether a line above the entries is a title, and not a damaged entry. */
bool sd_is_log_title(sd_span line);

/* For `start`: applies --no-query, and consumes any title. */
void sd_start_web_log(sd_reader *reader);

#endif
