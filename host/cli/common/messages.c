#include "cli/common/messages.h"

#include <inttypes.h>
#include <stdarg.h>
#include <stdlib.h>
#include <time.h>
#include <unistd.h>

#include "cli/common/files.h"

#define FIRST_PROGRESS_SECONDS 0.5
#define PROGRESS_SECONDS 0.2
#define PATIENCE_SECONDS 3

stackdist_error failure;
bool quiet;
bool another_process_speaks;

static struct {
    double start;
    double next;
    bool showing;
} progress;

static void say(const char *format, va_list arguments) {
    if (progress.showing)
        fputs("\r\033[K", stderr);
    progress.showing = false;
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
    discard_unfinished_files();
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

void *allocate(size_t count, size_t size) {
    void *memory = calloc(count ? count : 1, size);
    if (!memory)
        fail(EXIT_FAILED, "out of memory");
    return memory;
}

void *reallocate(void *memory, size_t count, size_t size) {
    memory = count > 0 && count <= SIZE_MAX / size ? realloc(memory, count * size) : NULL;
    if (!memory)
        fail(EXIT_FAILED, "out of memory");
    return memory;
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

double seconds_now(void) {
    struct timespec now = {0};
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + (double)now.tv_nsec * 1e-9;
}

void show_progress(uint64_t references, double share) {
    double now = seconds_now();
    if (progress.start == 0) {
        progress.start = now;
        progress.next = now + FIRST_PROGRESS_SECONDS;
    }
    if (now < progress.next)
        return;
    progress.next = now + PROGRESS_SECONDS;
    double elapsed = now - progress.start;
    char text[160];
    int length = snprintf(text, sizeof text, "%s references, %.1f million a second",
                          grouped(references).text, (double)references / elapsed / 1e6);
    if (share > 0)
        snprintf(text + length, sizeof text - (size_t)length, ", %.0f%%, %.0f s left", 100 * share,
                 elapsed * (1 - share) / share);
    show_activity(text);
}

void show_activity(const char *text) {
    if (quiet || !isatty(STDERR_FILENO))
        return;
    fprintf(stderr, "\r%s\033[K", text);
    progress.showing = true;
}

void clear_progress(void) {
    if (progress.showing)
        fputs("\r\033[K", stderr);
    progress.showing = false;
    progress.start = 0;
}

grouped_text grouped(uint64_t number) {
    char digits[24];
    int length = snprintf(digits, sizeof digits, "%" PRIu64, number);
    grouped_text result = {""};
    char *out = result.text;
    for (int i = 0; i < length; i++) {
        if (i > 0 && (length - i) % 3 == 0)
            *out++ = ',';
        *out++ = digits[i];
    }
    return result;
}
