#include "cli/common/files.h"

#include <errno.h>
#include <limits.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "cli/common/support.h"

enum { MAX_FILES = 8 };

typedef struct output_file {
    FILE *stream;
    const char *path;
    char target[PATH_MAX];          /* `path`, with links followed */
    char unfinished[PATH_MAX + 32]; /* empty for a device or pipe, which is written directly */
} output_file;

static output_file files[MAX_FILES];
static volatile sig_atomic_t file_count;
static char *const *inputs;
static size_t input_count;

void protect_inputs(char *const *paths, size_t count) {
    inputs = paths;
    input_count = count;
}

void discard_unfinished_files(void) {
    for (int i = 0; i < file_count; i++)
        if (files[i].unfinished[0] != '\0')
            unlink(files[i].unfinished);
}

static void discard_and_die(int signal_number) {
    discard_unfinished_files();
    signal(signal_number, SIG_DFL);
    raise(signal_number);
}

static void discard_on_failure(void) {
    static const int fatal[] = {SIGHUP, SIGINT, SIGPIPE, SIGQUIT, SIGTERM};
    for (size_t i = 0; i < COUNT_OF(fatal); i++)
        if (signal(fatal[i], discard_and_die) == SIG_IGN)
            signal(fatal[i], SIG_IGN);
    before_failing = discard_unfinished_files;
    /* A file size limit then fails the write, like a full disk. */
    signal(SIGXFSZ, SIG_IGN);
}

static noreturn void fail_to_write(const char *path) {
    fail(EXIT_FAILED, "cannot write %s: %s", path, strerror(errno));
}

static void refuse_if_input(const char *path, const struct stat *existing) {
    bool stores = S_ISREG(existing->st_mode) || S_ISBLK(existing->st_mode);
    for (size_t i = 0; stores && i < input_count; i++) {
        struct stat input;
        int found =
            strcmp(inputs[i], "-") == 0 ? fstat(STDIN_FILENO, &input) : stat(inputs[i], &input);
        if (found == 0 && input.st_dev == existing->st_dev && input.st_ino == existing->st_ino)
            fail(EXIT_USAGE, "%s is an input, and will not be overwritten", path);
    }
}

static FILE *create_unfinished(output_file *file, const struct stat *existing) {
    if (existing && access(file->path, W_OK) != 0)
        return NULL;
    if (!realpath(file->path, file->target))
        snprintf(file->target, sizeof file->target, "%s", file->path);
    for (const output_file *other = files; other < file; other++)
        if (strcmp(other->target, file->target) == 0)
            fail(EXIT_USAGE, "two outputs are both named %s", file->path);
    const char *slash = strrchr(file->target, '/');
    char name[sizeof file->unfinished];
    snprintf(name, sizeof name, "%.*s.stackdist-partial-XXXXXX",
             slash ? (int)(slash + 1 - file->target) : 0, file->target);
    discard_on_failure();
    int descriptor = mkstemp(name);
    if (descriptor < 0)
        return NULL;
    memcpy(file->unfinished, name, sizeof name);
    mode_t mask = umask(0);
    umask(mask);
    fchmod(descriptor, existing ? existing->st_mode & 0777 : 0666 & ~mask);
    return fdopen(descriptor, "w");
}

FILE *create_file(const char *path) {
    struct stat existing;
    if (!path || strcmp(path, "-") == 0 || strcmp(path, "/dev/stdout") == 0) {
        if (fstat(STDOUT_FILENO, &existing) == 0)
            refuse_if_input("standard output", &existing);
        return stdout;
    }
    if (file_count == MAX_FILES)
        fail(EXIT_USAGE, "too many output files");
    output_file *file = &files[file_count++];
    file->path = path;
    bool exists = stat(path, &existing) == 0;
    if (exists)
        refuse_if_input(path, &existing);
    if (exists && !S_ISREG(existing.st_mode))
        file->stream = fopen(path, "w");
    else
        file->stream = create_unfinished(file, exists ? &existing : NULL);
    if (!file->stream)
        fail_to_write(path);
    return file->stream;
}

void check_written(FILE *file) {
    if (!ferror(file))
        return;
    for (int i = 0; i < file_count; i++)
        if (files[i].stream == file)
            fail_to_write(files[i].path);
    fail_to_write("standard output");
}

void finish_files(void) {
    for (int i = 0; i < file_count; i++) {
        check_written(files[i].stream);
        if (fclose(files[i].stream) != 0)
            fail_to_write(files[i].path);
        files[i].stream = NULL;
    }
    fflush(stdout);
    check_written(stdout);
    for (int i = 0; i < file_count; i++) {
        if (files[i].unfinished[0] != '\0' && rename(files[i].unfinished, files[i].target) != 0)
            fail_to_write(files[i].path);
        files[i].unfinished[0] = '\0';
    }
}
