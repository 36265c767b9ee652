/* Everything that the program says on standard error, and how it gives up. */
#ifndef CLI_COMMON_MESSAGES_H
#define CLI_COMMON_MESSAGES_H

#include <stdnoreturn.h>

#include "stackdist/stackdist.h"

typedef enum exit_code {
    EXIT_OK = 0,
    EXIT_FAILED = 1,
    EXIT_USAGE = 2,
    EXIT_DISAGREE = 3,
} exit_code;

/* Library calls put their error here, and `check` ends the program with it. */
extern stackdist_error failure;

noreturn void fail_with_failure(void);

static inline void check(stackdist_status status) {
    if (status != STACKDIST_OK)
        fail_with_failure();
}

/* Prints the message, calls before_failing if that is set, and exits. */
__attribute__((format(printf, 2, 3))) noreturn void fail(exit_code code, const char *format, ...);

extern void (*before_failing)(void);

/* Set where several processes would all report the same bad usage. This one then holds back. */
extern bool another_process_speaks;

/* Set by --quiet: no notes and no progress. */
extern bool quiet;

__attribute__((format(printf, 1, 2))) void note(const char *format, ...);
extern const stackdist_notes library_notes;

/* One line that the next replaces, and only on a terminal. */
void show_activity(const char *text);
void clear_activity(void);

#endif
