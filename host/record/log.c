/* One lock orders every thread's references. The trace is written under another name, and renamed
 * when the program exits, so a run that dies leaves nothing that looks whole.
 *
 * With more threads than cores, each would otherwise run for millions of references at a time,
 * unlike the machine being modelled. So threads yield after every few.
 */
#include "record/log.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <pthread.h>
#include <sched.h>
#include <stdatomic.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { BUFFER_BYTES = 1 << 20, LONGEST_LINE = 40, DEFAULT_QUANTUM = 32 };

static struct {
    pthread_mutex_t lock;
    atomic_bool recording;
    int file;
    char path[PATH_MAX];
    char unfinished[PATH_MAX + 32]; /* empty for a pipe */
    unsigned long quantum;
    unsigned thread_count;
    size_t used;
    char buffer[BUFFER_BYTES];
} trace = {.lock = PTHREAD_MUTEX_INITIALIZER};

static _Thread_local struct {
    bool in_log;
    int saved_errno;
    unsigned long since_yield;
    size_t prefix_length;
    char prefix[16];
} thread;

static void give_up(void) {
    fprintf(stderr, "stackdist recorder: cannot write %s: %s\n", trace.path, strerror(errno));
    if (trace.unfinished[0])
        unlink(trace.unfinished);
    _exit(1);
}

static void flush(void) {
    for (size_t done = 0; done < trace.used;) {
        ssize_t written = write(trace.file, trace.buffer + done, trace.used - done);
        if (written < 0 && errno != EINTR)
            give_up();
        done += written > 0 ? (size_t)written : 0;
    }
    trace.used = 0;
}

static void append(const char *text, size_t length) {
    memcpy(trace.buffer + trace.used, text, length);
    trace.used += length;
}

static void stop_in_child(void) {
    atomic_store(&trace.recording, false);
}

/* Before the program's own constructors, and after its destructors. */
__attribute__((constructor(101))) static void open_trace(void) {
    const char *path = getenv("STACKDIST_TRACE");
    const char *quantum = getenv("STACKDIST_QUANTUM");
    path = path && *path ? path : "stackdist.trace";
    trace.quantum = quantum ? strtoul(quantum, NULL, 10) : DEFAULT_QUANTUM;
    /* The program may change its folder. */
    char folder[PATH_MAX / 2] = "";
    bool relative = *path != '/' && getcwd(folder, sizeof folder);
    snprintf(trace.path, sizeof trace.path, "%s%s%s", folder, relative ? "/" : "", path);
    struct stat existing;
    if (lstat(path, &existing) != 0 || S_ISREG(existing.st_mode))
        snprintf(trace.unfinished, sizeof trace.unfinished, "%s.partial-%ld", trace.path,
                 (long)getpid());
    trace.file = open(trace.unfinished[0] ? trace.unfinished : path,
                      O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0666);
    if (trace.file < 0)
        give_up();
    pthread_atfork(NULL, NULL, stop_in_child);
    atomic_store(&trace.recording, true);
}

__attribute__((destructor(101))) static void close_trace(void) {
    if (!sd_log_begin())
        return;
    atomic_store(&trace.recording, false);
    flush();
    if (close(trace.file) != 0 ||
        (trace.unfinished[0] && rename(trace.unfinished, trace.path) != 0))
        give_up();
    sd_log_end();
}

bool sd_log_begin(void) {
    if (thread.in_log || !atomic_load(&trace.recording))
        return false;
    thread.in_log = true;
    thread.saved_errno = errno;
    pthread_mutex_lock(&trace.lock);
    if (atomic_load(&trace.recording))
        return true;
    sd_log_end();
    return false;
}

void sd_log_add(const volatile void *address, bool write) {
    if (thread.prefix_length == 0)
        thread.prefix_length =
            (size_t)snprintf(thread.prefix, sizeof thread.prefix, "%u ", trace.thread_count++);
    if (trace.used > BUFFER_BYTES - LONGEST_LINE)
        flush();
    char digits[17];
    char *at = digits + sizeof digits;
    *--at = '\n';
    for (uintptr_t rest = (uintptr_t)address; rest > 0 || at == digits + sizeof digits - 1;
         rest /= 16)
        *--at = "0123456789abcdef"[rest % 16];
    append(thread.prefix, thread.prefix_length);
    append(write ? "w 0x" : "r 0x", 4);
    append(at, (size_t)(digits + sizeof digits - at));
}

void sd_log_end(void) {
    bool shared = trace.thread_count > 1;
    pthread_mutex_unlock(&trace.lock);
    if (shared && ++thread.since_yield == trace.quantum) {
        thread.since_yield = 0;
        sched_yield();
    }
    errno = thread.saved_errno;
    thread.in_log = false;
}
