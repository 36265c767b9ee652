/* Starts the recorder, and follows the process through fork and each way to exit. */
#include <pthread.h>
#include <stdlib.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "record/hook.h"
#include "record/log.h"
#include "record/message.h"
#include "record/modules.h"
#include "record/signals.h"
#include "record/threads.h"

static void start_in_child(void) {
    sd_threads_start_in_child();
    sd_log_start_in_child();
}

/* After the program's own destructors. */
__attribute__((destructor(102))) static void finish(void) {
    sd_log_finish(SD_BY_EXIT, 0);
}

/* Before the program's own constructors. */
__attribute__((constructor(102))) static void start(void) {
    if (sd_real_sanitizer_is_linked()) {
        sd_recorder_say("nothing is recorded, because this program is linked with the real "
                        "ThreadSanitizer; link it without -fsanitize=thread, or build it with "
                        "stackdist-cc");
        return;
    }
    sd_find_modules();
    sd_threads_start();
    sd_log_start();
    sd_catch_fatal_signals();
    pthread_atfork(NULL, NULL, start_in_child);
    at_quick_exit(finish);
}

/* NOLINTBEGIN(bugprone-reserved-identifier): these are the C library's. */
SD_HOOK void _exit(int status) {
    finish();
    syscall(SYS_exit_group, status);
    __builtin_unreachable();
}

SD_HOOK void _Exit(int status) {
    _exit(status);
}
/* NOLINTEND(bugprone-reserved-identifier) */
