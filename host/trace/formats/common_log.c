/* Only the request is trusted to be where it should. A user's name may have blanks, so the request
 * starts at the first quote that follows a bracket. Apache writes a quote in it as \", nginx as
 * \x22, and older servers as it came; so it ends at the first quote that has a protocol before it
 * or a status after it. The URL is all that lies between the method and the protocol, if there is
 * one. */
#include "trace/formats/common_log.h"

static const char *next_quote(const char *from, const char *end) {
    return memchr(from, '"', (size_t)(end - from));
}

static sd_span without_blanks(sd_span span) {
    while (span.at < span.end && sd_is_blank(*span.at))
        span.at++;
    while (span.at < span.end && sd_is_blank(span.end[-1]))
        span.end--;
    return span;
}

static const char *quote_after_time(sd_span text) {
    for (const char *quote = next_quote(text.at, text.end); quote;
         quote = next_quote(quote + 1, text.end)) {
        sd_span before = without_blanks((sd_span){text.at, quote});
        if (before.at < before.end && before.end < quote && before.end[-1] == ']')
            return quote;
    }
    return NULL;
}

/* The blank before the last word that starts as a protocol does; NULL if there is none. */
static const char *find_protocol(sd_span text) {
    for (const char *at = text.end; at > text.at; at--)
        if (at[-1] == ' ' && sd_starts_with((sd_span){at, text.end}, "HTTP/"))
            return at - 1;
    return NULL;
}

static bool ends_with_protocol(sd_span text) {
    const char *at = text.end;
    while (at > text.at && (sd_is_digit(at[-1]) || at[-1] == '.'))
        at--;
    return at < text.end && at - text.at >= 6 && memcmp(at - 6, " HTTP/", 6) == 0;
}

static bool is_escaped(const char *start, const char *quote) {
    const char *at = quote;
    while (at > start && at[-1] == '\\')
        at--;
    return (quote - at) % 2 == 1;
}

/* `text` starts inside the quotes. Failing a sure end, the first quote that ends a word will do. */
static const char *find_closing_quote(sd_span text) {
    const char *plausible = NULL;
    for (const char *quote = next_quote(text.at, text.end); quote;
         quote = next_quote(quote + 1, text.end)) {
        if (ends_with_protocol((sd_span){text.at, quote}))
            return quote;
        sd_span rest = {quote + 1, text.end};
        if (rest.at < rest.end && !sd_is_blank(*rest.at))
            continue;
        sd_span next = sd_next_word(&rest);
        bool escaped = is_escaped(text.at, quote);
        if (!escaped && sd_is_http_status(next))
            return quote;
        if (!plausible && (!escaped || sd_is_http_status(next)))
            plausible = quote;
        if (!escaped && sd_starts_with(next, "\""))
            break;
    }
    return plausible;
}

/* Returns whether it has a protocol. */
static bool split_request(sd_span text, sd_http_request *request) {
    sd_method method = sd_method_named(sd_next_word(&text));
    const char *protocol = find_protocol(text);
    sd_span url = without_blanks((sd_span){text.at, protocol ? protocol : text.end});
    bool is_http = protocol || method == SD_GET || sd_looks_like_url(url);
    *request = (sd_http_request){.method = is_http ? method : SD_NO_METHOD, .url = url};
    return protocol != NULL;
}

stackdist_status sd_split_log_entry(sd_span line, sd_log_entry *entry, stackdist_error *error) {
    const char *opening = quote_after_time(line);
    entry->follows_time = opening != NULL;
    opening = opening ? opening : next_quote(line.at, line.end);
    if (!opening)
        return SD_BAD_FIELD(error, "line", line, "a log entry: it has no request in quotes");
    const char *closing = find_closing_quote((sd_span){opening + 1, line.end});
    if (!closing)
        return SD_FAIL(error, STACKDIST_ERROR_INPUT, "the request '%s' has no closing quote",
                       sd_excerpt_of((sd_span){opening + 1, line.end}).text);
    entry->before = (sd_span){line.at, opening};
    entry->after = (sd_span){closing + 1, line.end};
    bool has_protocol = split_request((sd_span){opening + 1, closing}, &entry->request);
    if (!entry->follows_time && !(has_protocol && sd_is_request(&entry->request)))
        return SD_BAD_FIELD(error, "line", line, "a log entry: no request follows a [time]");
    return STACKDIST_OK;
}

bool sd_holds_second_entry(const sd_log_entry *entry) {
    sd_span rest = {entry->before.end + 1, entry->after.end};
    for (const char *quote = NULL; (quote = quote_after_time(rest)) != NULL;) {
        rest.at = quote + 1;
        sd_span words = rest;
        if (sd_method_named(sd_next_word(&words)) != SD_NO_METHOD &&
            sd_looks_like_url(sd_next_word(&words)))
            return true;
    }
    return false;
}
