/* Options' values: numbers, choices, and lists of them. A bad one ends the program, with a
 * message that has the option's `name`. */
#ifndef CLI_COMMON_VALUES_H
#define CLI_COMMON_VALUES_H

#include "cli/common/support.h"

/* Each of these parses a whole number. */
typedef uint64_t number_parser(const char *name, const char *text);
number_parser parse_count;    /* 0 or more */
number_parser parse_positive; /* 1 or more */
number_parser parse_bytes;    /* 1 or more, with any unit */

/* "25%" is 0.25. */
double parse_real(const char *name, const char *text);

/* Names counted from 0, and NULL past the last. */
typedef const char *choice_names(size_t index);
size_t parse_choice(const char *name, const char *text, choice_names *name_at);

/* "a, b, c" from name_at(0), name_at(1) ... after `lead`, for the help of an option. */
const char *with_names(char *text, size_t capacity, const char *lead, choice_names *name_at);

/* A comma-separated list. */
enum { MAX_LIST_ITEMS = 256 };
typedef struct word_list {
    char text[4096];
    const char *items[MAX_LIST_ITEMS];
    size_t count;
} word_list;

void split_list(const char *name, const char *text, word_list *list);

typedef struct number_list {
    uint64_t items[MAX_LIST_ITEMS];
    size_t count;
} number_list;
number_list split_numbers(const char *name, const char *text, number_parser *parse);

/* The choices' indexes. "all" stands for each in turn. */
number_list split_choices(const char *name, const char *text, choice_names *name_at);
bool list_has(const number_list *list, uint64_t item);

typedef struct real_list {
    double items[MAX_LIST_ITEMS];
    size_t count;
} real_list;
real_list split_reals(const char *name, const char *text);

#endif
