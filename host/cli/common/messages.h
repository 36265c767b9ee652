/* Everything that the program says on standard error, and how it gives up. */
#ifndef CLI_COMMON_MESSAGES_H
#define CLI_COMMON_MESSAGES_H

#include <stdnoreturn.h>

#include "stackdist/stackdist.h"

#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))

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

/* Prints the message, removes unfinished output files, and exits. */
__attribute__((format(printf, 2, 3))) noreturn void fail(exit_code code, const char *format, ...);

/* Set where several processes would all report the same bad usage. This one then holds back. */
extern bool another_process_speaks;

/* Zeroed memory, or the end of the program. */
void *allocate(size_t count, size_t size);
/* The same, keeping the contents and not zeroing the rest. */
void *reallocate(void *memory, size_t count, size_t size);

/* Set by --quiet: no notes and no progress. */
extern bool quiet;

__attribute__((format(printf, 1, 2))) void note(const char *format, ...);
extern const stackdist_notes library_notes;

/* Once a run has proved long, and only on a terminal. `share` is negative if unknown. */
void show_progress(uint64_t references, double share);
void show_activity(const char *text);
void clear_progress(void);

double seconds_now(void);

/* Spells 1234567 as "1,234,567". */
typedef struct grouped_text {
    char text[32];
} grouped_text;
grouped_text grouped(uint64_t number);

#endif
