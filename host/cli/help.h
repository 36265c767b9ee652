#ifndef CLI_HELP_H
#define CLI_HELP_H

#include "stackdist/run.h"

bool is_help_word(const char *word);

/* `group` is NULL for all the commands, or a word that several begin with, such as "paging". */
void print_overview(const char *group, FILE *file);

void print_command_help(const stackdist_run *run);

#endif
