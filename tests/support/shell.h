/* Running the program as a user does, in a scratch folder. */
#ifndef TESTS_SUPPORT_SHELL_H
#define TESTS_SUPPORT_SHELL_H

#include "support/check.h"

/* Prefixes for a command: tests/shims/faulty_opencl.c, and no OpenCL platform at all. */
#define FAULTY "LD_PRELOAD=$BUILD/tests/libfaulty_opencl.so "
#define NO_OPENCL "mkdir -p none; OCL_ICD_VENDORS=$PWD/none "

/* Group fixtures. Commands find `stackdist` on their PATH, the checkout at $SOURCE, and the build
 * at $BUILD. The file `example` holds Nicol and Carr's trace, a a b c c a a c a b. */
int enter_scratch(void **state);
int leave_scratch(void **state);

void write_file(const char *path, const void *data, size_t size);
void write_text(const char *path, const char *text);

typedef struct outcome {
    int status;
    char out[1 << 16];
    char err[1 << 16];
} outcome;

/* The result lasts until the next run. */
__attribute__((format(printf, 1, 2))) const outcome *run(const char *format, ...);

/* Runs a command that must succeed, and returns what it printed. */
__attribute__((format(printf, 1, 2))) const char *output_of(const char *format, ...);

/* The command must print no result, exit with `status`, and have `words` in its message. */
void assert_refused(const char *command, int status, const char *words);

#endif
