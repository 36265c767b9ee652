/* The options that a command declares. Parsing and help both come from this list. */
#ifndef CLI_COMMON_OPTIONS_H
#define CLI_COMMON_OPTIONS_H

#include "cli/common/values.h"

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
    bool repeated;
    bool hidden;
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
    bool pieces; /* the operands are one trace, and operand_count is 1 */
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

/* Keeps an option that a command shares, but refuses, out of its help. */
void hide_option(arguments *line, const char *name);

/* Such as "--output". */
typedef struct option_name {
    char text[48];
} option_name;
option_name long_name_of(const option *named);

/* The index of the option with this short or long name, or option_count. */
size_t find_option(const arguments *line, const char *name, size_t length);

/* `name` is the long one, such as "--sizes". */
bool option_given(const arguments *line, const char *name);
void refuse_together(const arguments *line, const char *name, const char *other);

/* Says that an option has no effect without `needed`, if it was given and does not apply. */
void note_if_idle(const arguments *line, const char *name, bool applies, const char *needed);

#endif
