/* Parsing the command line. Names must be given in full, so a new option can never change what an
 * old script means. */
#ifndef CLI_COMMON_ARGUMENTS_H
#define CLI_COMMON_ARGUMENTS_H

#include "cli/common/options.h"

/* Fills in the targets and the operands. Ends the program on --help or bad usage. */
void parse_arguments(arguments *line);

typedef struct path_list {
    const char *const *paths;
    size_t count;
} path_list;

/* With --pieces, the files that the one operand stands for. */
extern path_list pieces;

#endif
