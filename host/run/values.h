/* Options' values: numbers, choices, and lists of them. A message has the option's `name`. */
#ifndef SD_RUN_VALUES_H
#define SD_RUN_VALUES_H

#include "run/arena.h"

/* Each of these parses a whole number. */
typedef stackdist_status sd_number_parser(const char *name, const char *text, uint64_t *number,
                                          stackdist_error *error);
sd_number_parser sd_parse_count;    /* 0 or more */
sd_number_parser sd_parse_positive; /* 1 or more */
sd_number_parser sd_parse_bytes;    /* 1 or more, with any unit */

/* "25%" is 0.25. */
stackdist_status sd_parse_share(const char *name, const char *text, double *real,
                                stackdist_error *error);

/* Names counted from 0, and NULL past the last. */
typedef const char *sd_choices(size_t index);
stackdist_status sd_parse_choice(const char *name, const char *text, sd_choices *name_at,
                                 size_t *choice, stackdist_error *error);

/* "a, b, c" after `lead`, for a message or the help of an option. */
const char *sd_with_names(sd_arena *arena, const char *lead, sd_choices *name_at);

typedef struct sd_words {
    char **items;
    size_t count;
} sd_words;

typedef struct sd_numbers {
    uint64_t *items;
    size_t count;
} sd_numbers;

typedef struct sd_reals {
    double *items;
    size_t count;
} sd_reals;

/* These take a list whose items are separated by commas. */
stackdist_status sd_split_list(sd_arena *arena, const char *name, const char *text, sd_words *list,
                               stackdist_error *error);
stackdist_status sd_split_numbers(sd_arena *arena, const char *name, const char *text,
                                  sd_number_parser *parse, sd_numbers *list,
                                  stackdist_error *error);
stackdist_status sd_split_reals(sd_arena *arena, const char *name, const char *text, sd_reals *list,
                                stackdist_error *error);
/* Gives the choices' indexes. "all" stands for each in turn. */
stackdist_status sd_split_choices(sd_arena *arena, const char *name, const char *text,
                                  sd_choices *name_at, sd_numbers *list, stackdist_error *error);

bool sd_list_has(const sd_numbers *list, uint64_t item);

/* Sorts the list, and drops its repeats. */
void sd_make_ordered_set(sd_numbers *list);

/* Spells 1234567 as "1,234,567". */
typedef struct sd_grouped_text {
    char text[32];
} sd_grouped_text;
sd_grouped_text sd_grouped(uint64_t number);

#endif
