/* Cutting a line of MONITOR's output into its parts:
 *
 *   1700000000.000001 [0 127.0.0.1:5000] "SET" "key" "a \"value\"\x00"
 */
#ifndef SD_TRACE_REDIS_ENTRY_H
#define SD_TRACE_REDIS_ENTRY_H

#include "trace/records/lines.h"

/* As it is written, without its quotes. */
typedef struct sd_redis_word {
    const char *at;
    uint32_t length;
    uint32_t bytes; /* that it stands for */
} sd_redis_word;

/* With its blank, a word takes three bytes or more. */
enum { SD_REDIS_MOST_WORDS = SD_MAX_LINE / 3 + 1 };

typedef struct sd_redis_head {
    sd_span time;
    sd_span database;
    sd_span client;
    sd_span words; /* the rest of the line */
} sd_redis_head;

/* The server's reply to MONITOR itself. */
static inline bool sd_is_redis_greeting(sd_span line) {
    return sd_length(line) <= 3 && sd_is_one_of(line, "OK +OK");
}

/* False unless the line starts as an entry does. */
bool sd_split_redis_head(sd_span line, sd_redis_head *head);

/* The text is padded. */
stackdist_status sd_split_redis_words(const sd_scanner *scanner, sd_span text, sd_redis_word *words,
                                      size_t *count, stackdist_error *error);

static inline sd_span sd_redis_text(sd_redis_word word) {
    return (sd_span){word.at, word.at + word.length};
}

/* Writes the word's bytes, and returns their end. */
char *sd_decode_redis_word(sd_redis_word word, char *bytes);

#endif
