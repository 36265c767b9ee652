#include "support/shell.h"

#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

static char scratch[] = "/tmp/stackdist-test-XXXXXX";
static outcome last;

static int run_bash(const char *command) {
    const char *words[] = {"bash", "-o", "pipefail", "-c", command, NULL};
    pid_t child = 0;
    int status = 0;
    assert_int_equal(posix_spawnp(&child, "bash", NULL, NULL, (char **)words, environ), 0);
    assert_int_equal(waitpid(child, &status, 0), child);
    return WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
}

int enter_scratch(void **state) {
    (void)state;
    char path[8192];
    snprintf(path, sizeof path, "%s:%s", BUILD_FOLDER, getenv("PATH"));
    if (!mkdtemp(scratch) || chdir(scratch) || setenv("PATH", path, 1) ||
        setenv("SOURCE", SOURCE_FOLDER, 1) || setenv("BUILD", BUILD_FOLDER, 1))
        return -1;
    write_text("example", "a\na\nb\nc\nc\na\na\nc\na\nb\n");
    return 0;
}

int leave_scratch(void **state) {
    (void)state;
    char command[64];
    snprintf(command, sizeof command, "rm -rf %s", scratch);
    return chdir("/") || run_bash(command);
}

void write_file(const char *path, const void *data, size_t size) {
    FILE *file = fopen(path, "wb");
    assert_non_null(file);
    assert_int_equal(fwrite(data, 1, size, file), size);
    assert_int_equal(fclose(file), 0);
}

void write_text(const char *path, const char *text) {
    write_file(path, text, strlen(text));
}

static void read_text(const char *path, char *text, size_t capacity) {
    FILE *file = fopen(path, "rb");
    assert_non_null(file);
    text[fread(text, 1, capacity - 1, file)] = '\0';
    fclose(file);
    unlink(path);
}

static void run_formatted(const char *format, va_list arguments) {
    char command[4096];
    char redirected[4200];
    vsnprintf(command, sizeof command, format, arguments);
    snprintf(redirected, sizeof redirected, "{ %s\n} </dev/null >.out 2>.err", command);
    last.status = run_bash(redirected);
    read_text(".out", last.out, sizeof last.out);
    read_text(".err", last.err, sizeof last.err);
}

const outcome *run(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    run_formatted(format, arguments);
    va_end(arguments);
    return &last;
}

const char *output_of(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    run_formatted(format, arguments);
    va_end(arguments);
    if (last.status != 0)
        FAIL("%s\nexits with %d:\n%s%s", format, last.status, last.out, last.err);
    return last.out;
}

void assert_refused(const char *command, int status, const char *words) {
    run("%s", command);
    if (last.status != status || last.out[0] != '\0' || !strstr(last.err, words))
        FAIL("%s\nshould exit with %d and say \"%s\", but exits with %d:\n%s%s", command, status,
             words, last.status, last.out, last.err);
}
