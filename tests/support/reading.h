/* Checking what the program reads from a file. */
#ifndef TESTS_SUPPORT_READING_H
#define TESTS_SUPPORT_READING_H

#include "support/shell.h"

/* Converts the file `t`, or `path`, to CSV with these options. The rows, without their header and
 * with blanks between them, must be `wanted`. */
void assert_file_reads(const char *path, const char *options, const char *wanted);
void assert_reads(const char *text, const char *options, const char *wanted);

void assert_unreadable(const char *text, const char *options, int status, const char *words);

#endif
