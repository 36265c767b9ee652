/* Remembers what the short words of a column meant, since a few come again and again. */
#ifndef SD_TRACE_RECORDS_MEMO_H
#define SD_TRACE_RECORDS_MEMO_H

#include "base/hash.h"
#include "trace/records/span.h"

enum { SD_MEMO_BITS = 8 };

/* A word, and what else its meaning depends on. */
typedef struct sd_question {
    uint64_t word; /* its bytes after a leading 1; or 0 if it is too long to be remembered */
    uint32_t context;
} sd_question;

/* Starts zeroed. */
typedef struct sd_memo {
    sd_question questions[1 << SD_MEMO_BITS];
    uint32_t answers[1 << SD_MEMO_BITS];
} sd_memo;

static inline sd_question sd_question_of(sd_span word, uint32_t context) {
    sd_question question = {sd_length(word) < sizeof question.word, context};
    for (const char *at = word.at; question.word && at < word.end; at++)
        question.word = question.word << 8 | (unsigned char)*at;
    return question;
}

static inline size_t sd_memo_place(sd_question question) {
    return sd_hash(question.word, (uint64_t)question.context << 32) >> (64 - SD_MEMO_BITS);
}

static inline bool sd_recall(const sd_memo *memo, sd_question question, uint32_t *answer) {
    size_t at = sd_memo_place(question);
    *answer = memo->answers[at];
    return question.word && memo->questions[at].word == question.word &&
           memo->questions[at].context == question.context;
}

static inline void sd_remember(sd_memo *memo, sd_question question, uint32_t answer) {
    memo->questions[sd_memo_place(question)] = question;
    memo->answers[sd_memo_place(question)] = answer;
}

#endif
