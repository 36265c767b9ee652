/* The command line: a command declares its options, then parses. Help comes from the same list.
 * Names must be given in full, so a new option can never change what an old script means. */
#ifndef CLI_COMMON_ARGUMENTS_H
#define CLI_COMMON_ARGUMENTS_H

#include "cli/common/messages.h"

typedef struct arguments arguments;

typedef struct command {
    const char *name;
    const char *operands; /* "TRACE": exactly one; "TRACE...": one or more; "[TRACE]"; or "" */
    const char *summary;
    const char *details;
    const char *examples;
    void (*run)(arguments *line);
} command;

typedef enum option_kind {
    OPTION_HEADING,
    OPTION_FLAG,
    OPTION_TEXT,
    OPTION_NUMBER,   /* 0 or more */
    OPTION_POSITIVE, /* 1 or more */
    OPTION_BYTES,
    OPTION_REAL,
    OPTION_CUSTOM,
} option_kind;

typedef struct option {
    option_kind kind;
    const char *form; /* such as "-o, --output FILE" */
    const char *help;
    void *target;
    bool given;
    void (*apply)(void *target, const char *value); /* for OPTION_CUSTOM */
} option;

enum { MAX_OPTIONS = 128 };

struct arguments {
    const command *command;
    char **words;
    option options[MAX_OPTIONS];
    size_t option_count;
    char **operands;
    size_t operand_count;
};

void option_heading(arguments *line, const char *title);
void option_flag(arguments *line, const char *form, bool *target, const char *help);
void option_text(arguments *line, const char *form, const char **target, const char *help);
void option_number(arguments *line, const char *form, uint64_t *target, const char *help);
void option_positive(arguments *line, const char *form, uint64_t *target, const char *help);
void option_bytes(arguments *line, const char *form, uint64_t *target, const char *help);
void option_real(arguments *line, const char *form, double *target, const char *help);

void option_custom(arguments *line, const char *form, void (*apply)(void *, const char *),
                   void *target, const char *help);

/* Fills in the targets and the operands. Ends the program on --help or bad usage. */
void parse_arguments(arguments *line);

/* `name` is the long one, such as "--sizes". */
bool option_given(const arguments *line, const char *name);
void refuse_together(const arguments *line, const char *name, const char *other);

/* A comma-separated list. */
enum { MAX_LIST_ITEMS = 256 };
typedef struct word_list {
    char text[4096];
    const char *items[MAX_LIST_ITEMS];
    size_t count;
} word_list;

void split_list(const char *name, const char *text, word_list *list);

/* `kind` is OPTION_NUMBER, OPTION_POSITIVE or OPTION_BYTES. */
uint64_t parse_number(const char *name, const char *text, option_kind kind);

typedef struct number_list {
    uint64_t items[MAX_LIST_ITEMS];
    size_t count;
} number_list;

number_list split_numbers(const char *name, const char *text, option_kind kind);

typedef struct real_list {
    double items[MAX_LIST_ITEMS];
    size_t count;
} real_list;

real_list split_reals(const char *name, const char *text);

#endif
