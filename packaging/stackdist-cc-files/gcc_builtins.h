/* stackdist-cc puts this before every file that GCC compiles. GCC expands these builtins, which the
 * C++ library uses, into loads and stores that it does not report. So they become calls. */
#ifndef __ASSEMBLER__
#pragma GCC system_header

#ifdef __cplusplus
extern "C" {
#endif
/* NOLINTBEGIN(bugprone-reserved-identifier) */
__attribute__((__nothrow__, __visibility__("default"))) void *__tsan_memset(void *, int,
                                                                            __SIZE_TYPE__);
__attribute__((__nothrow__, __visibility__("default"))) void *__tsan_memcpy(void *, const void *,
                                                                            __SIZE_TYPE__);
__attribute__((__nothrow__, __visibility__("default"))) void *__tsan_memmove(void *, const void *,
                                                                             __SIZE_TYPE__);

#define __builtin_memset(...) __tsan_memset(__VA_ARGS__)
#define __builtin_memcpy(...) __tsan_memcpy(__VA_ARGS__)
#define __builtin_memmove(...) __tsan_memmove(__VA_ARGS__)
/* NOLINTEND(bugprone-reserved-identifier) */
#ifdef __cplusplus
}
#endif

#endif
