/* The functions that GCC and Clang call in code compiled with -fsanitize=thread. */
#include <stdint.h>
#include <string.h>

#include "record/log.h"

/* The compilers chose these names and types, and type names cannot be put in parentheses. */
/* NOLINTBEGIN(bugprone-reserved-identifier,bugprone-macro-parentheses,readability-non-const-parameter)
 */
#define HOOK __attribute__((visibility("default")))

/* A block copy counts as one reference for each word. */
enum { WORD = 8 };

static void record(const volatile void *address, size_t bytes, bool write) {
    if (bytes == 0 || !sd_log_begin())
        return;
    for (size_t offset = 0; offset < bytes; offset += WORD)
        sd_log_add((const volatile char *)address + offset, write);
    sd_log_end();
}

#define DEFINE_ACCESS(name, write)                                                                 \
    HOOK void __tsan_##name(void *address) {                                                       \
        record(address, 1, write);                                                                 \
    }

#define DEFINE_ACCESSES(prefix, size)                                                              \
    DEFINE_ACCESS(prefix##read##size, false)                                                       \
    DEFINE_ACCESS(prefix##write##size, true)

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
DEFINE_ACCESS(vptr_read, false)

HOOK void __tsan_vptr_update(void *address, void *value) {
    (void)value;
    record(address, 1, true);
}

HOOK void __tsan_read_range(void *address, size_t bytes) {
    record(address, bytes, false);
}

HOOK void __tsan_write_range(void *address, size_t bytes) {
    record(address, bytes, true);
}

HOOK void *__tsan_memmove(void *to, const void *from, size_t bytes) {
    record(from, bytes, false);
    record(to, bytes, true);
    return memmove(to, from, bytes);
}

HOOK void *__tsan_memcpy(void *to, const void *from, size_t bytes) {
    return __tsan_memmove(to, from, bytes);
}

HOOK void *__tsan_memset(void *to, int value, size_t bytes) {
    record(to, bytes, true);
    return memset(to, value, bytes);
}

HOOK void __tsan_init(void) {}

HOOK void __tsan_func_entry(void *caller) {
    (void)caller;
}

HOOK void __tsan_func_exit(void) {}
HOOK void __tsan_ignore_thread_begin(void) {}
HOOK void __tsan_ignore_thread_end(void) {}

/* Atomics are done for real, at the strongest order, and under the log's lock, so that the trace
 * has them in the order in which they happened. One that changes memory is a read and a write. */
static void finish_atomic(bool logging, const volatile void *address, bool read, bool write) {
    if (!logging)
        return;
    if (read)
        sd_log_add(address, false);
    if (write)
        sd_log_add(address, true);
    sd_log_end();
}

#define DEFINE_UPDATE(bits, type, name, builtin)                                                   \
    HOOK type __tsan_atomic##bits##_##name(volatile type *address, type value, int order) {        \
        (void)order;                                                                               \
        bool logging = sd_log_begin();                                                             \
        type old = builtin(address, value, __ATOMIC_SEQ_CST);                                      \
        finish_atomic(logging, address, true, true);                                               \
        return old;                                                                                \
    }

#define DEFINE_ATOMICS(bits, type)                                                                 \
    HOOK type __tsan_atomic##bits##_load(const volatile type *address, int order) {                \
        (void)order;                                                                               \
        bool logging = sd_log_begin();                                                             \
        type value = __atomic_load_n(address, __ATOMIC_SEQ_CST);                                   \
        finish_atomic(logging, address, true, false);                                              \
        return value;                                                                              \
    }                                                                                              \
    HOOK void __tsan_atomic##bits##_store(volatile type *address, type value, int order) {         \
        (void)order;                                                                               \
        bool logging = sd_log_begin();                                                             \
        __atomic_store_n(address, value, __ATOMIC_SEQ_CST);                                        \
        finish_atomic(logging, address, false, true);                                              \
    }                                                                                              \
    HOOK int __tsan_atomic##bits##_compare_exchange_strong(volatile type *address, type *expected, \
                                                           type value, int order, int failed) {    \
        (void)order, (void)failed;                                                                 \
        bool logging = sd_log_begin();                                                             \
        bool swapped = __atomic_compare_exchange_n(address, expected, value, false,                \
                                                   __ATOMIC_SEQ_CST, __ATOMIC_SEQ_CST);            \
        finish_atomic(logging, address, true, swapped);                                            \
        return swapped;                                                                            \
    }                                                                                              \
    HOOK int __tsan_atomic##bits##_compare_exchange_weak(volatile type *address, type *expected,   \
                                                         type value, int order, int failed) {      \
        return __tsan_atomic##bits##_compare_exchange_strong(address, expected, value, order,      \
                                                             failed);                              \
    }                                                                                              \
    HOOK type __tsan_atomic##bits##_compare_exchange_val(volatile type *address, type expected,    \
                                                         type value, int order, int failed) {      \
        __tsan_atomic##bits##_compare_exchange_strong(address, &expected, value, order, failed);   \
        return expected;                                                                           \
    }                                                                                              \
    DEFINE_UPDATE(bits, type, exchange, __atomic_exchange_n)                                       \
    DEFINE_UPDATE(bits, type, fetch_add, __atomic_fetch_add)                                       \
    DEFINE_UPDATE(bits, type, fetch_sub, __atomic_fetch_sub)                                       \
    DEFINE_UPDATE(bits, type, fetch_and, __atomic_fetch_and)                                       \
    DEFINE_UPDATE(bits, type, fetch_or, __atomic_fetch_or)                                         \
    DEFINE_UPDATE(bits, type, fetch_xor, __atomic_fetch_xor)                                       \
    DEFINE_UPDATE(bits, type, fetch_nand, __atomic_fetch_nand)

DEFINE_ATOMICS(8, uint8_t)
DEFINE_ATOMICS(16, uint16_t)
DEFINE_ATOMICS(32, uint32_t)
DEFINE_ATOMICS(64, uint64_t)
DEFINE_ATOMICS(128, __uint128_t)

HOOK void __tsan_atomic_thread_fence(int order) {
    (void)order;
    __atomic_thread_fence(__ATOMIC_SEQ_CST);
}

HOOK void __tsan_atomic_signal_fence(int order) {
    (void)order;
    __atomic_signal_fence(__ATOMIC_SEQ_CST);
}
/* NOLINTEND(bugprone-reserved-identifier,bugprone-macro-parentheses,readability-non-const-parameter)
 */
