/* For the functions that the recorded program calls, some in place of the C library's. */
#ifndef SD_RECORD_HOOK_H
#define SD_RECORD_HOOK_H

#include <dlfcn.h>

#include "base/util.h"

#define SD_HOOK __attribute__((visibility("default")))

/* An address within the instruction that called the hook. Also right in an SD_INLINE function. */
#define SD_CALLER ((uintptr_t)__builtin_return_address(0) - 1)

/* The default model makes a call for each use, and that call may allocate. */
#define SD_THREAD_LOCAL _Thread_local __attribute__((tls_model("initial-exec")))

/* Defines real_NAME(), which gives the function that the hook NAME hides. It is looked up at
 * start-up, because dlsym is not safe in a signal handler, or earlier if another library calls. */
#define SD_DECLARE_REAL(name)                                                                      \
    static __typeof__(name) *real_##name(void) {                                                   \
        static void *_Atomic found;                                                                \
        if (SD_UNLIKELY(!found))                                                                   \
            found = dlsym(RTLD_NEXT, #name);                                                       \
        return (__typeof__(name) *)found;                                                          \
    }                                                                                              \
    __attribute__((constructor(101))) static void find_##name(void) {                              \
        real_##name();                                                                             \
    }

#endif
