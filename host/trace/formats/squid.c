/* Squid's native access.log. Squid escapes the blanks in a URL, but not in the user's name that
 * follows it, so only the words up to there have fixed places. */
#include "trace/formats/formats.h"
#include "trace/formats/http.h"
#include "trace/records/times.h"

enum { TIME, ELAPSED, CLIENT, RESULT, BYTES, METHOD, URL, USER, WORD_COUNT };

/* The result is a tag and a status, such as TCP_MISS/200. */
static bool has_status(sd_span result) {
    return sd_length(result) > 4 && result.end[-4] == '/' &&
           sd_is_http_status((sd_span){result.end - 3, result.end});
}

static bool is_entry(sd_span line) {
    sd_span words[WORD_COUNT];
    for (size_t i = 0; i < WORD_COUNT; i++)
        words[i] = sd_next_word(&line);
    uint64_t seconds = 0;
    return sd_parse_decimal(sd_take_until(&words[TIME], '.'), &seconds) &&
           sd_looks_numeric(words[ELAPSED]) && has_status(words[RESULT]) &&
           sd_is_letter(*words[RESULT].at) && sd_length(words[USER]) > 0;
}

static bool recognises(const sd_reader *reader) {
    return sd_sample_is_log(reader, is_entry);
}

static stackdist_status start(sd_reader *reader, stackdist_error *error) {
    (void)error;
    sd_start_web_log(reader);
    return STACKDIST_OK;
}

static stackdist_status read_reply(const sd_dialect *dialect, const sd_span *words,
                                   sd_http_request *request, stackdist_error *error) {
    if (!dialect->columns.sizes)
        return STACKDIST_OK;
    sd_span status = words[RESULT];
    sd_span tag = sd_take_until(&status, '/');
    SD_TRY(sd_read_reply(dialect, status, words[BYTES], request, error));
    if (memmem(tag.at, sd_length(tag), "_ABORTED", 8) ||
        memmem(tag.at, sd_length(tag), "_TIMEDOUT", 9))
        request->size = SD_UNKNOWN_SIZE;
    return STACKDIST_OK;
}

static stackdist_status parse_line(sd_parser *parser, sd_span line, stackdist_error *error) {
    const sd_dialect *dialect = parser->dialect;
    sd_span words[WORD_COUNT];
    sd_split_words(dialect->scanner, line, words, WORD_COUNT);
    if (sd_length(words[USER]) == 0)
        return SD_BAD_FIELD(error, "line", line, "a Squid entry: it has fewer than 8 fields");
    sd_http_request request = {.method = sd_method_named(words[METHOD]), .url = words[URL]};
    bool is_request = sd_is_request(&request);
    /* The fields may have moved. */
    if (!has_status(words[RESULT]) && !(is_request && sd_looks_like_url(request.url)))
        return SD_BAD_FIELD(error, "fourth field", words[RESULT], "a result such as TCP_MISS/200");
    /* A neighbouring cache only asks whether the object is here, or says to drop it. */
    if (memcmp(words[RESULT].at, "UDP_", 4) == 0)
        return sd_emit_number(parser, (sd_record){.operation = SD_COMMAND}, 0, error);
    if (is_request)
        SD_TRY(read_reply(dialect, words, &request, error));
    if (is_request && dialect->columns.times)
        SD_TRY(sd_read_time(dialect, words[TIME], &request.time, error));
    SD_TRY(sd_emit_request(parser, &request, error));
    if (is_request && request.url.end[-1] == '?' && !(dialect->key_parts & SD_KEY_LACKS_QUERY))
        parser->chunk->counts.suspect_records +=
            (sd_operation_of_method(request.method) & dialect->wanted_operations) != 0;
    return STACKDIST_OK;
}

const sd_format sd_squid_format = {
    .name = "squid",
    .recognises = recognises,
    .start = start,
    .parse_line = parse_line,
    .suspicion = "had a URL that ends in ?, so different queries counted as one; Squid logs them "
                 "only with strip_query_terms off; give --no-query to confirm this",
    SD_WEB_LOG_FORMAT,
};
