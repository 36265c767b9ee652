/* The recorder's handler stands in for the default action of each fatal signal. The program does
 * not see it: it is reported as SIG_DFL, and setting SIG_DFL puts it back. So a program that cleans
 * up in its own handler, and then raises the signal again, still leaves a trace.
 */
#include "record/signals.h"

#include <signal.h>
#include <unistd.h>

#include "record/hook.h"
#include "record/log.h"

static const int fatal_signals[] = {SIGHUP,  SIGINT,  SIGQUIT, SIGILL,  SIGTRAP, SIGABRT,
                                    SIGBUS,  SIGFPE,  SIGUSR1, SIGSEGV, SIGUSR2, SIGPIPE,
                                    SIGALRM, SIGTERM, SIGXCPU, SIGXFSZ, SIGSYS};

static bool is_caught[NSIG];

SD_DECLARE_REAL(sigaction)

static void finish_and_die(int number) {
    sd_log_finish(SD_BY_SIGNAL, number);
    real_sigaction()(number, &(struct sigaction){.sa_handler = SIG_DFL}, NULL);
    sigset_t only;
    sigemptyset(&only);
    sigaddset(&only, number);
    pthread_sigmask(SIG_UNBLOCK, &only, NULL);
    raise(number);
    /* The first process of a container survives that. */
    _exit(128 + number);
}

static struct sigaction stand_in(void) {
    struct sigaction action = {.sa_handler = finish_and_die, .sa_flags = SA_ONSTACK};
    sigfillset(&action.sa_mask);
    return action;
}

static bool needs_stand_in(int number, sighandler_t handler) {
    return handler == SIG_DFL && number > 0 && number < NSIG && is_caught[number];
}

void sd_catch_fatal_signals(void) {
    struct sigaction action = stand_in();
    for (size_t i = 0; i < SD_COUNT_OF(fatal_signals); i++) {
        int number = fatal_signals[i];
        struct sigaction current;
        is_caught[number] = true;
        if (real_sigaction()(number, NULL, &current) == 0 && current.sa_handler == SIG_DFL)
            real_sigaction()(number, &action, NULL);
    }
}

SD_HOOK int sigaction(int number, const struct sigaction *action, struct sigaction *old) {
    struct sigaction own = stand_in();
    bool replaced = action && needs_stand_in(number, action->sa_handler);
    int result = real_sigaction()(number, replaced ? &own : action, old);
    if (result == 0 && old && old->sa_handler == finish_and_die)
        *old = (struct sigaction){.sa_handler = SIG_DFL};
    return result;
}

static sighandler_t set_handler(sighandler_t (*real)(int, sighandler_t), int number,
                                sighandler_t handler) {
    struct sigaction old;
    if (needs_stand_in(number, handler))
        return sigaction(number, &(struct sigaction){.sa_handler = SIG_DFL}, &old) == 0
                   ? old.sa_handler
                   : SIG_ERR;
    sighandler_t previous = real(number, handler);
    return previous == finish_and_die ? SIG_DFL : previous;
}

#define DEFINE_SIGNAL(name)                                                                        \
    SD_DECLARE_REAL(name)                                                                          \
    SD_HOOK sighandler_t name(int number, sighandler_t handler) {                                  \
        return set_handler(real_##name(), number, handler);                                        \
    }

DEFINE_SIGNAL(signal)
/* NOLINTNEXTLINE(bugprone-reserved-identifier): this is glibc's `signal` in strict ISO C. */
DEFINE_SIGNAL(__sysv_signal)
