/* memset, memcpy, memmove, and accesses to whole structures. Each counts as the loop over words
 * that it replaces. The hooks take the C library's names, so they are called by every library, and
 * record only the calls that come from instrumented code.
 */
#undef _FORTIFY_SOURCE
#include <string.h>
#include <strings.h>

#include "record/hook.h"
#include "record/log.h"
#include "record/modules.h"

enum { WORD = 8 };

/* Either side may be NULL. */
typedef struct transfer {
    const char *to;
    const char *from;
    size_t bytes;
} transfer;

/* GCC reports an assignment of a structure as a write and then a read, and may go on to make it by
 * calling memcpy or memset. That call must not count again. */
static SD_THREAD_LOCAL struct {
    transfer sides;
    uint64_t references; /* the thread's, just afterwards */
} announced;

static void record(transfer all, uintptr_t caller) {
    for (size_t at = 0; at < all.bytes; at += WORD) {
        size_t size = SD_MIN(all.bytes - at, WORD);
        if (all.from)
            sd_log_access(all.from + at, size, false, caller);
        if (all.to)
            sd_log_access(all.to + at, size, true, caller);
    }
}

static transfer take_announced(size_t bytes) {
    transfer sides = announced.sides;
    announced.sides = (transfer){0};
    bool is_fresh = announced.references == sd_log_thread_references() && sides.bytes == bytes;
    return is_fresh ? sides : (transfer){0};
}

static void announce(transfer side, uintptr_t caller) {
    transfer before = take_announced(side.bytes);
    record(side, caller);
    if (side.from && !before.from)
        side.to = before.to;
    announced.sides = side;
    announced.references = sd_log_thread_references();
}

SD_INLINE void record_call(const void *to, const void *from, size_t bytes) {
    if (!sd_is_instrumented(SD_CALLER))
        return;
    transfer known = take_announced(bytes);
    if ((known.to && known.to != to) || (known.from && known.from != from))
        known = (transfer){0};
    record((transfer){known.to ? NULL : to, known.from ? NULL : from, bytes}, SD_CALLER);
}

/* NOLINTBEGIN(bugprone-reserved-identifier): the compilers and the C library chose these names. */
SD_HOOK void __tsan_read_range(void *address, size_t bytes) {
    announce((transfer){.from = address, .bytes = bytes}, SD_CALLER);
}

SD_HOOK void __tsan_write_range(void *address, size_t bytes) {
    announce((transfer){.to = address, .bytes = bytes}, SD_CALLER);
}

SD_DECLARE_REAL(memset)
SD_DECLARE_REAL(memmove)

/* What the C library's fortified functions call on an overflow. */
_Noreturn void __chk_fail(void);

SD_INLINE void *fill(void *to, int value, size_t bytes, size_t room) {
    if (bytes > room)
        __chk_fail();
    /* First, so that a wild length crashes before it floods the trace. */
    real_memset()(to, value, bytes);
    record_call(to, NULL, bytes);
    return to;
}

SD_INLINE void *copy(void *to, const void *from, size_t bytes, size_t room) {
    if (bytes > room)
        __chk_fail();
    real_memmove()(to, from, bytes);
    record_call(to, from, bytes);
    return to;
}

/* NOLINTBEGIN(bugprone-macro-parentheses): these are definitions. */
#define DEFINE_FORMS(name, action, source_type)                                                    \
    SD_HOOK void *name(void *to, source_type source, size_t bytes) {                               \
        return action(to, source, bytes, SIZE_MAX);                                                \
    }                                                                                              \
    SD_HOOK void *__tsan_##name(void *to, source_type source, size_t bytes) {                      \
        return action(to, source, bytes, SIZE_MAX);                                                \
    }                                                                                              \
    SD_HOOK void *__##name##_chk(void *to, source_type source, size_t bytes, size_t room) {        \
        return action(to, source, bytes, room);                                                    \
    }
/* NOLINTEND(bugprone-macro-parentheses) */

DEFINE_FORMS(memset, fill, int)
DEFINE_FORMS(memcpy, copy, const void *)
DEFINE_FORMS(memmove, copy, const void *)

SD_HOOK void bzero(void *to, size_t bytes) {
    fill(to, 0, bytes, SIZE_MAX);
}
/* NOLINTEND(bugprone-reserved-identifier) */
