#include "trace/redis/entry.h"

static sd_span take_number(sd_span *line, bool may_have_point) {
    sd_span number = {line->at, line->at};
    while (number.end < line->end &&
           (sd_is_digit(*number.end) || (may_have_point && *number.end == '.')))
        number.end++;
    line->at = number.end;
    return number;
}

static bool take_blanks(sd_span *line) {
    const char *start = line->at;
    while (line->at < line->end && sd_is_blank(*line->at))
        line->at++;
    return line->at > start;
}

bool sd_split_redis_head(sd_span line, sd_redis_head *head) {
    /* The protocol's own mark, which redis-cli takes off. */
    line.at += line.at < line.end && *line.at == '+';
    head->time = take_number(&line, true);
    if (sd_length(head->time) == 0 || !take_blanks(&line) || !sd_starts_with(line, "["))
        return false;
    line.at++;
    head->database = take_number(&line, false);
    if (sd_length(head->database) == 0 || !take_blanks(&line))
        return false;
    /* An IPv6 address has brackets of its own, and a socket's path may have blanks. */
    const char *quote = memchr(line.at, '"', sd_length(line));
    if (!quote)
        return false;
    head->client = sd_trim((sd_span){line.at, quote});
    head->words = (sd_span){quote, line.end};
    return sd_length(head->client) > 1 && *--head->client.end == ']';
}

/* How many bytes the escape at `at` takes; 0 if it is none that Redis writes. */
static size_t read_escape(const char *at, const char *end, char *byte) {
    static const char letters[] = "\\\"nrtab";
    static const char meanings[] = "\\\"\n\r\t\a\b";
    uint64_t value = 0;
    if (end - at >= 4 && at[1] == 'x' && sd_parse_hex((sd_span){at + 2, at + 4}, &value)) {
        *byte = (char)value;
        return 4;
    }
    const char *letter = end - at >= 2 ? memchr(letters, at[1], sizeof letters - 1) : NULL;
    if (letter)
        *byte = meanings[letter - letters];
    return letter ? 2 : 0;
}

/* The first quote or backslash; or `end`, if there is none before that. */
static const char *next_mark(const sd_scanner *scanner, const char *at, const char *end) {
    for (; at < end; at += 64) {
        uint64_t marks = scanner->find_separators(at, '"') | scanner->find_separators(at, '\\');
        if (marks)
            return SD_MIN(at + __builtin_ctzll(marks), end);
    }
    return end;
}

/* `*text` starts after the opening quote, and is left after the closing one. */
static stackdist_status take_word(const sd_scanner *scanner, sd_span *text, sd_redis_word *word,
                                  stackdist_error *error) {
    size_t saved = 0;
    const char *at = next_mark(scanner, text->at, text->end);
    while (at < text->end && *at == '\\') {
        char byte = 0;
        size_t length = read_escape(at, text->end, &byte);
        if (length == 0)
            return SD_BAD_FIELD(error, "escape", ((sd_span){at, SD_MIN(at + 4, text->end)}),
                                "one that Redis writes");
        saved += length - 1;
        at += length;
        at = *at == '\\' ? at : next_mark(scanner, at, text->end);
    }
    if (at >= text->end)
        return SD_FAIL(error, STACKDIST_ERROR_INPUT, "the argument '%s' has no closing quote",
                       sd_excerpt_of(*text).text);
    size_t length = (size_t)(at - text->at);
    *word = (sd_redis_word){text->at, (uint32_t)length, (uint32_t)(length - saved)};
    text->at = at + 1;
    return STACKDIST_OK;
}

stackdist_status sd_split_redis_words(const sd_scanner *scanner, sd_span text, sd_redis_word *words,
                                      size_t *count, stackdist_error *error) {
    for (*count = 0; text.at < text.end; ++*count) {
        if ((*count > 0 && !take_blanks(&text)) || *text.at != '"')
            return SD_BAD_FIELD(error, "text", text, "an argument in quotes, after a blank");
        text.at++;
        SD_TRY(take_word(scanner, &text, &words[*count], error));
    }
    return STACKDIST_OK;
}

char *sd_decode_redis_word(sd_redis_word word, char *bytes) {
    if (word.bytes == word.length)
        return (char *)memcpy(bytes, word.at, word.length) + word.length;
    for (sd_span text = sd_redis_text(word); text.at < text.end; bytes++) {
        *bytes = *text.at;
        text.at += *text.at == '\\' ? read_escape(text.at, text.end, bytes) : 1;
    }
    return bytes;
}
