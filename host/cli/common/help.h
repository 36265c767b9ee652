#ifndef CLI_COMMON_HELP_H
#define CLI_COMMON_HELP_H

#include "cli/common/options.h"

bool is_help_word(const char *word);
void print_command_help(const arguments *line);

/* The likeliest meaning of a mistyped word, among those considered. Starts zeroed but for `typed`.
 */
typedef struct guess {
    const char *typed;
    size_t edits;
    char question[96]; /* " (did you mean NAME?)", or empty */
} guess;
void consider(guess *best, const char *name);

#endif
