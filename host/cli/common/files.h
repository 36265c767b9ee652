/* Output files that appear whole or not at all: each is written under another name, and renamed
 * when the command has succeeded. */
#ifndef CLI_COMMON_FILES_H
#define CLI_COMMON_FILES_H

#include <stdio.h>

/* No output may replace these, the command's operands. */
void protect_inputs(char *const *paths, size_t count);

/* Standard output if `path` is NULL or "-". Call it before the work, so that a bad path fails at
 * once. The file is closed by finish_files. */
FILE *create_file(const char *path);

/* Ends the program if a write to `file` has failed. For commands that stream. */
void check_written(FILE *file);

/* Closes every file, and only then gives each its name. */
void finish_files(void);

/* Safe in a signal handler. */
void discard_unfinished_files(void);

#endif
