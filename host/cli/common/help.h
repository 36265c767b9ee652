#ifndef CLI_COMMON_HELP_H
#define CLI_COMMON_HELP_H

#include "cli/common/arguments.h"

bool is_help_word(const char *word);
void print_command_help(const arguments *line);

/* "a, b, c" from name_at(0), name_at(1) ... after `lead`, for the help of an option. */
const char *with_names(char *text, size_t capacity, const char *lead,
                       const char *(*name_at)(size_t));

#endif
