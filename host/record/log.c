/* One lock orders every thread's references, which collect in a batch.
 *
 * The program may end in a signal handler, on a thread that holds the lock. So the lock names its
 * owner, a reference is counted only once it is whole, and signals are blocked while a batch is
 * written. The trace can then be completed from any point.
 *
 * With more threads than cores, each would otherwise run for millions of references at a time,
 * unlike the machine being modelled. So threads yield after every few.
 */
#include "record/log.h"

#include <errno.h>
#include <inttypes.h>
#include <pthread.h>
#include <sched.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "record/hook.h"
#include "record/message.h"
#include "record/output.h"
#include "record/threads.h"

enum { DEFAULT_QUANTUM = 32, YIELDS_BEFORE_SLEEP = 16, SLEEP_NANOSECONDS = 100000 };

static struct {
    _Atomic(const void *) owner; /* of the lock */
    atomic_bool recording;
    bool has_several_processors;
    bool is_sealed;
    bool was_locked_before_exec;
    pid_t process;
    unsigned long quantum;
    uint64_t written;
    uint64_t unwritable;
    atomic_uint_least64_t lost_in_handlers;
    size_t count;
    sd_reference batch[SD_BATCH_REFERENCES];
} trace;

static SD_THREAD_LOCAL struct {
    uint64_t references; /* its processor is known unless this is 0 */
    uint64_t references_at_yield;
    uint32_t processor;
} thread;

SD_INLINE bool try_to_lock(void) {
    const void *nobody = NULL;
    return atomic_compare_exchange_strong_explicit(&trace.owner, &nobody, &thread,
                                                   memory_order_acquire, memory_order_relaxed);
}

static bool wait_for_lock(void) {
    if (atomic_load(&trace.owner) == &thread)
        return false;
    int saved_errno = errno;
    for (unsigned tries = 0; atomic_load(&trace.owner) || !try_to_lock(); tries++) {
        if (tries < YIELDS_BEFORE_SLEEP)
            sched_yield();
        else /* A thread could be cancelled in the C library's nanosleep. */
            syscall(SYS_nanosleep, &(struct timespec){.tv_nsec = SLEEP_NANOSECONDS}, NULL);
    }
    errno = saved_errno;
    return true;
}

/* False if this thread has the lock already. */
SD_INLINE bool lock(void) {
    return try_to_lock() || wait_for_lock();
}

SD_INLINE void unlock(void) {
    atomic_store_explicit(&trace.owner, NULL, memory_order_release);
}

typedef struct interruptions {
    sigset_t blocked;
    int cancel_state;
    int saved_errno;
} interruptions;

static interruptions forbid_interruptions(void) {
    interruptions before = {.saved_errno = errno};
    sigset_t all;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before.blocked);
    pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, &before.cancel_state);
    return before;
}

static void allow_interruptions(const interruptions *before) {
    pthread_setcancelstate(before->cancel_state, NULL);
    pthread_sigmask(SIG_SETMASK, &before->blocked, NULL);
    errno = before->saved_errno;
}

/* Not so in a child of vfork or clone, which run no fork handlers. */
static bool is_own_process(void) {
    return getpid() == trace.process;
}

static __attribute__((noinline)) void flush(void) {
    interruptions before = forbid_interruptions();
    if (trace.count > 0 && is_own_process() && sd_output_write(trace.batch, trace.count))
        trace.written += trace.count;
    else
        trace.unwritable += trace.count;
    trace.count = 0;
    allow_interruptions(&before);
}

void sd_log_start(void) {
    const char *quantum = getenv("STACKDIST_QUANTUM");
    trace.quantum = quantum ? strtoul(quantum, NULL, 10) : DEFAULT_QUANTUM;
    trace.process = getpid();
    sd_output_start();
    trace.recording = true;
}

void sd_log_start_in_child(void) {
    trace.process = getpid();
    trace.has_several_processors = trace.is_sealed = false;
    trace.count = trace.written = trace.unwritable = 0;
    trace.lost_in_handlers = 0;
    thread.references = thread.references_at_yield = 0;
    sd_output_start_in_child();
    unlock();
}

SD_INLINE bool begin(void) {
    if (!atomic_load_explicit(&trace.recording, memory_order_relaxed))
        return false;
    if (SD_UNLIKELY(!lock())) {
        trace.lost_in_handlers++;
        return false;
    }
    if (atomic_load_explicit(&trace.recording, memory_order_relaxed))
        return true;
    unlock();
    return false;
}

SD_INLINE void add(const volatile void *address, size_t size, bool writes, uintptr_t caller) {
    if (SD_UNLIKELY(thread.references++ == 0)) {
        thread.processor = sd_processor_of_thread();
        trace.has_several_processors |= thread.processor > 0;
    }
    if (SD_UNLIKELY(trace.count == SD_BATCH_REFERENCES))
        flush();
    trace.batch[trace.count] =
        (sd_reference){(uintptr_t)address, caller, thread.processor, (uint8_t)size, writes};
    atomic_signal_fence(memory_order_release);
    trace.count++;
}

SD_INLINE void end(void) {
    bool yields = trace.has_several_processors && trace.quantum > 0 &&
                  thread.references - thread.references_at_yield >= trace.quantum;
    unlock();
    if (yields) {
        thread.references_at_yield = thread.references;
        sched_yield();
    }
}

bool sd_log_begin(void) {
    return begin();
}

void sd_log_add(const volatile void *address, size_t size, bool writes, uintptr_t caller) {
    add(address, size, writes, caller);
}

void sd_log_end(void) {
    end();
}

void sd_log_access(const volatile void *address, size_t size, bool writes, uintptr_t caller) {
    if (!begin())
        return;
    add(address, size, writes, caller);
    end();
}

uint64_t sd_log_thread_references(void) {
    return thread.references;
}

static void report(sd_ending ending, int signal) {
    const char *path = sd_output_path();
    if (trace.unwritable > 0)
        sd_recorder_say("%" PRIu64 " references of a child process were not recorded; a child is "
                        "recorded only if fork made it and STACKDIST_TRACE is a regular file",
                        trace.unwritable);
    if (!path)
        return;
    if (ending == SD_BY_SIGNAL)
        sd_recorder_say("signal %d stopped the program; %s has the %" PRIu64
                        " references up to then",
                        signal, path, trace.written);
    else if (ending == SD_BY_EXEC)
        sd_recorder_say("the program calls exec; %s has the %" PRIu64 " references up to then",
                        path, trace.written);
    else if (sd_output_is_descendant())
        sd_recorder_say("process %d has a trace of its own, %s", trace.process, path);
    else if (trace.written == 0)
        sd_recorder_say("%s has no references; compile the program with stackdist-cc", path);
    if (trace.lost_in_handlers > 0)
        sd_recorder_say("%s lacks %" PRIu64 " accesses by signal handlers that interrupted the "
                        "recorder",
                        path, (uint64_t)trace.lost_in_handlers);
}

bool sd_log_finish(sd_ending ending, int signal) {
    if (!is_own_process())
        return false;
    if (ending == SD_BY_SIGNAL)
        sd_output_hurry();
    interruptions before = forbid_interruptions();
    bool has_locked = lock();
    bool was_open = trace.recording && !trace.is_sealed;
    if (was_open) {
        flush();
        sd_output_seal(signal);
        report(ending, signal);
        trace.is_sealed = true;
        trace.was_locked_before_exec = !has_locked;
        trace.recording = ending != SD_BY_EXIT;
    }
    if (ending == SD_BY_EXIT || (has_locked && !was_open))
        unlock();
    allow_interruptions(&before);
    return was_open;
}

void sd_log_resume(void) {
    interruptions before = forbid_interruptions();
    sd_output_unseal();
    trace.is_sealed = false;
    if (sd_output_path())
        sd_recorder_say("the exec failed, so recording goes on");
    if (!trace.was_locked_before_exec)
        unlock();
    allow_interruptions(&before);
}
