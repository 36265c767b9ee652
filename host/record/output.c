/* A trace is written under another name and renamed at its end, so a run that is killed leaves
 * nothing that looks whole. Processes do not share addresses, so each has a file of its own; a
 * variable in the environment tells later programs that the user's name is taken.
 */
#include "record/output.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <poll.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "record/message.h"

#define TAKEN_VARIABLE "STACKDIST_TRACE_TAKEN"

enum { PATIENCE_MILLISECONDS = 2000, SUFFIX_ROOM = 32 };

static struct {
    const sd_encoding *encoding;
    char given[PATH_MAX];
    char path[PATH_MAX + SUFFIX_ROOM];
    char unfinished[PATH_MAX + 2 * SUFFIX_ROOM]; /* empty unless the file is to be renamed */
    int file;
    off_t end_mark_at;
    bool is_descendant;
    atomic_bool hurried;
} output = {.file = -1};

static _Noreturn void give_up(const char *cause) {
    sd_recorder_say("cannot write %s: %s", output.path, cause);
    if (output.unfinished[0])
        unlink(output.unfinished);
    syscall(SYS_exit_group, 1);
    __builtin_unreachable();
}

static bool is_asked_to_stop(void) {
    sigset_t pending;
    sigpending(&pending);
    return output.hurried || sigismember(&pending, SIGINT) || sigismember(&pending, SIGTERM);
}

/* Signals are blocked, so a plain wait for a stalled reader could not be interrupted. */
static void wait_for_reader(void) {
    struct pollfd room = {.fd = output.file, .events = POLLOUT};
    if (poll(&room, 1, PATIENCE_MILLISECONDS) == 0 && is_asked_to_stop())
        give_up("the program was told to stop, and the trace's reader has stalled");
}

static void put(sd_encoded bytes) {
    if (!bytes.at)
        give_up("zstd failed");
    for (size_t done = 0; done < bytes.size;) {
        ssize_t written = write(output.file, (const char *)bytes.at + done, bytes.size - done);
        if (written >= 0)
            done += (size_t)written;
        else if (errno == EAGAIN)
            wait_for_reader();
        else if (errno != EINTR)
            give_up(strerror(errno));
    }
}

static const char *extension_of(const char *path) {
    const char *name = strrchr(path, '/');
    const char *dot = strrchr(name ? name : path, '.');
    return dot ? dot : path + strlen(path);
}

/* run.sdt becomes run.PID.sdt. A process keeps its number across exec, so that may be taken too. */
static void name_descendant(void) {
    const char *extension = extension_of(output.given);
    char repeat[16] = "";
    for (unsigned next = 2;; next++) {
        snprintf(output.path, sizeof output.path, "%.*s.%d%s%s", (int)(extension - output.given),
                 output.given, getpid(), repeat, extension);
        if (access(output.path, F_OK) != 0)
            return;
        snprintf(repeat, sizeof repeat, "-%u", next);
    }
}

static void open_file(void) {
    struct stat existing;
    if (lstat(output.path, &existing) != 0 || S_ISREG(existing.st_mode))
        snprintf(output.unfinished, sizeof output.unfinished, "%s.partial-%d", output.path,
                 getpid());
    output.file = open(output.unfinished[0] ? output.unfinished : output.path,
                       O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0666);
    if (output.file < 0)
        give_up(strerror(errno));
    fcntl(output.file, F_SETFL, O_NONBLOCK);
    if (output.encoding->start)
        put(output.encoding->start());
}

void sd_output_start(void) {
    const char *path = getenv("STACKDIST_TRACE");
    path = path && *path ? path : "stackdist.trace";
    /* The program may change its folder. */
    char folder[PATH_MAX / 2] = "";
    bool relative = *path != '/' && getcwd(folder, sizeof folder);
    snprintf(output.given, sizeof output.given, "%s%s%s", folder, relative ? "/" : "", path);
    output.encoding =
        strcmp(extension_of(path), ".sdt") == 0 ? &sd_sdt_encoding : &sd_multicpu_encoding;
    const char *taken = getenv(TAKEN_VARIABLE);
    output.is_descendant = taken && strcmp(taken, output.given) == 0;
    if (output.is_descendant)
        return;
    setenv(TAKEN_VARIABLE, output.given, 1);
    snprintf(output.path, sizeof output.path, "%s", output.given);
    open_file();
}

void sd_output_start_in_child(void) {
    if (output.file >= 0)
        close(output.file);
    output.file = -1;
    output.unfinished[0] = '\0';
    output.is_descendant = true;
    output.hurried = false;
}

bool sd_output_is_descendant(void) {
    return output.is_descendant;
}

const char *sd_output_path(void) {
    return output.file >= 0 ? output.path : NULL;
}

bool sd_output_write(const sd_reference *references, size_t count) {
    if (output.file < 0) {
        struct stat given;
        if (lstat(output.given, &given) == 0 && !S_ISREG(given.st_mode))
            return false;
        name_descendant();
        open_file();
    }
    put(output.encoding->batch(references, count));
    return true;
}

void sd_output_seal(int signal) {
    if (output.file < 0)
        return;
    output.end_mark_at = lseek(output.file, 0, SEEK_CUR);
    put(output.encoding->end(signal));
    /* Some file systems report a failure only on closing, and unsealing needs the file. */
    int copy = dup(output.file);
    if ((copy >= 0 && close(copy) != 0) ||
        (output.unfinished[0] && rename(output.unfinished, output.path) != 0))
        give_up(strerror(errno));
}

/* In a pipe the end mark stays, and readers pass over it. */
void sd_output_unseal(void) {
    if (output.unfinished[0] &&
        (rename(output.path, output.unfinished) != 0 ||
         ftruncate(output.file, output.end_mark_at) != 0 || lseek(output.file, 0, SEEK_END) < 0))
        give_up(strerror(errno));
}

void sd_output_hurry(void) {
    output.hurried = true;
}
