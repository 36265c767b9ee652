#include "cli/common/messages.h"

#include <stdarg.h>
#include <unistd.h>

#define PATIENCE_SECONDS 3

stackdist_error failure;
void (*before_failing)(void);
bool quiet;
bool another_process_speaks;
static bool activity_showing;

void clear_activity(void) {
    if (activity_showing)
        fputs("\r\033[K", stderr);
    activity_showing = false;
}

static void say(const char *format, va_list arguments) {
    clear_activity();
    fputs("stackdist: ", stderr);
    vfprintf(stderr, format, arguments);
    fputc('\n', stderr);
}

noreturn void fail(exit_code code, const char *format, ...) {
    if (another_process_speaks && code == EXIT_USAGE)
        sleep(PATIENCE_SECONDS);
    va_list arguments;
    va_start(arguments, format);
    say(format, arguments);
    va_end(arguments);
    if (before_failing)
        before_failing();
    /* Not exit(): it would run a driver's destructors under that driver's running threads. */
    _exit((int)code);
}

noreturn void fail_with_failure(void) {
    exit_code code = EXIT_FAILED;
    if (failure.status == STACKDIST_ERROR_USAGE)
        code = EXIT_USAGE;
    else if (failure.status == STACKDIST_ERROR_MISMATCH)
        code = EXIT_DISAGREE;
    fail(code, "%s", failure.message);
}

void note(const char *format, ...) {
    if (quiet)
        return;
    va_list arguments;
    va_start(arguments, format);
    say(format, arguments);
    va_end(arguments);
}

static void receive_note(void *context, const char *sentence) {
    (void)context;
    note("%s", sentence);
}

const stackdist_notes library_notes = {.receive = receive_note};

void show_activity(const char *text) {
    if (quiet || !isatty(STDERR_FILENO))
        return;
    fprintf(stderr, "\r%s\033[K", text);
    activity_showing = true;
}
