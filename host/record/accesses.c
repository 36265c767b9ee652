/* The functions that GCC and Clang call for loads and stores under -fsanitize=thread. */
#include "record/hook.h"
#include "record/log.h"
#include "record/modules.h"

/* NOLINTBEGIN(bugprone-reserved-identifier): the compilers chose these names. */
#define DEFINE_ACCESS(name, size, write)                                                           \
    SD_HOOK void __tsan_##name(void *address) {                                                    \
        sd_log_access(address, size, write, SD_CALLER);                                            \
    }

#define DEFINE_ACCESSES(prefix, size)                                                              \
    DEFINE_ACCESS(prefix##read##size, size, false)                                                 \
    DEFINE_ACCESS(prefix##write##size, size, true)

#define DEFINE_SIZE(size)                                                                          \
    DEFINE_ACCESSES(, size)                                                                        \
    DEFINE_ACCESSES(unaligned_, size)                                                              \
    DEFINE_ACCESSES(volatile_, size)                                                               \
    DEFINE_ACCESSES(unaligned_volatile_, size)

DEFINE_SIZE(1)
DEFINE_SIZE(2)
DEFINE_SIZE(4)
DEFINE_SIZE(8)
DEFINE_SIZE(16)
DEFINE_ACCESS(vptr_read, sizeof(void *), false)

SD_HOOK void __tsan_vptr_update(void *address, void *value) {
    sd_log_access(address, sizeof value, true, SD_CALLER);
}

/* Each instrumented file calls this as it is loaded. */
SD_HOOK void __tsan_init(void) {
    sd_find_modules();
}

SD_HOOK void __tsan_func_entry(void *caller) {
    (void)caller;
}

SD_HOOK void __tsan_func_exit(void) {}
SD_HOOK void __tsan_ignore_thread_begin(void) {}
SD_HOOK void __tsan_ignore_thread_end(void) {}
/* NOLINTEND(bugprone-reserved-identifier) */
