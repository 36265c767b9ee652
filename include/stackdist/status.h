/* Errors, notes, and the conventions that the whole API follows.
 *
 * - A function that can fail returns a stackdist_status and takes a stackdist_error last. The
 *   error may be NULL, and is written only on failure.
 * - A function that creates a handle sets it to NULL on failure. Destroying NULL does nothing.
 * - A NULL argument is STACKDIST_ERROR_USAGE, and leaves the handle as it was, unless the function
 *   gives NULL a meaning or it is an array of no elements. A function with no status then does
 *   nothing, or gives 0, false, NULL, "", NaN or STACKDIST_UNKNOWN.
 * - A message names an option as the caller sets it, such as `max_size`.
 * - One handle serves one thread at a time. Different handles are independent.
 * - An options struct starts with its own size, so that it can grow. Initialise it with its _INIT
 *   macro; every zero field means the default, and a NULL pointer means all the defaults.
 *   (The paging models, for which zero is a setting, have a function for their defaults.)
 *   Strings in it need not outlive the call.
 * - The library never exits, and writes only where it is told to. No result depends on the locale.
 */
#ifndef STACKDIST_STATUS_H
#define STACKDIST_STATUS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* The version of these headers; stackdist_version gives that of the library. The number is for
 * comparisons, and is 300 for 0.3.0. */
#define STACKDIST_VERSION_MAJOR 0
#define STACKDIST_VERSION_MINOR 3
#define STACKDIST_VERSION_PATCH 0
#define STACKDIST_VERSION_NUMBER                                                                   \
    (STACKDIST_VERSION_MAJOR * 10000 + STACKDIST_VERSION_MINOR * 100 + STACKDIST_VERSION_PATCH)

#define STACKDIST_API __attribute__((visibility("default")))

/* What each _INIT macro is made of. C++ compilers warn of the C form. */
#if defined(__cplusplus) && __cplusplus >= 201402L
extern "C++" template <typename Options> constexpr Options stackdist_default_options() {
    Options options{};
    options.struct_size = sizeof options;
    return options;
}
#define STACKDIST_OPTIONS_INIT(type)                                                               \
    { stackdist_default_options<type>() }
#else
#define STACKDIST_OPTIONS_INIT(type)                                                               \
    { .struct_size = sizeof(type) }
#endif

#ifdef __cplusplus
extern "C" {
#endif

typedef enum stackdist_status {
    STACKDIST_OK = 0,
    STACKDIST_ERROR_USAGE = 1,    /* an argument or option makes no sense */
    STACKDIST_ERROR_INPUT = 2,    /* the trace is malformed */
    STACKDIST_ERROR_IO = 3,       /* a file could not be opened, read or written */
    STACKDIST_ERROR_MEMORY = 4,   /* the host ran out of memory or threads */
    STACKDIST_ERROR_DEVICE = 5,   /* a device or instruction set is missing, or failed */
    STACKDIST_ERROR_LIMIT = 6,    /* the work is past a stated limit */
    STACKDIST_ERROR_MISMATCH = 7, /* two engines disagree */
    STACKDIST_ERROR_CANCELLED = 8 /* by stackdist_run_cancel */
} stackdist_status;

typedef struct stackdist_error {
    stackdist_status status;
    char message[2044]; /* one sentence for the user, without a final full stop */
} stackdist_error;

/* Receives remarks that are not errors, such as which engine `auto` picked. One that casts doubt on
 * the result has "warning: " in it. */
typedef struct stackdist_notes {
    void (*receive)(void *context, const char *sentence);
    void *context;
} stackdist_notes;

/* The library's version, as "MAJOR.MINOR.PATCH". */
STACKDIST_API const char *stackdist_version(void);

#ifdef __cplusplus
}
#endif
#endif
