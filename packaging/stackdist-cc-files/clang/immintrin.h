/* stackdist-cc puts this before Clang's own header. Clang reports no access of more than 16 bytes,
 * so the intrinsics that load or store a whole vector report themselves. */
#ifndef STACKDIST_CC_IMMINTRIN_H
#define STACKDIST_CC_IMMINTRIN_H
#pragma message                                                                                    \
    "stackdist-cc: with Clang, the trace will lack gathers, masked accesses, and AVX vectors that are dereferenced in place of a load or store intrinsic"
#pragma clang system_header
#include_next <immintrin.h>

/* NOLINTBEGIN(bugprone-reserved-identifier) */
void stackdist_read_range(const void *, __SIZE_TYPE__) __asm__("__tsan_read_range");
void stackdist_write_range(const void *, __SIZE_TYPE__) __asm__("__tsan_write_range");

#define STACKDIST_REPORT(operation, bytes, type, address)                                          \
    __extension__({                                                                                \
        const void *stackdist_address = (address);                                                 \
        stackdist_##operation##_range(stackdist_address, bytes);                                   \
        (type *)stackdist_address;                                                                 \
    })

#define _mm256_load_ps(p) _mm256_load_ps(STACKDIST_REPORT(read, 32, float, p))
#define _mm256_loadu_ps(p) _mm256_loadu_ps(STACKDIST_REPORT(read, 32, float, p))
#define _mm256_store_ps(p, ...) _mm256_store_ps(STACKDIST_REPORT(write, 32, float, p), __VA_ARGS__)
#define _mm256_storeu_ps(p, ...)                                                                   \
    _mm256_storeu_ps(STACKDIST_REPORT(write, 32, float, p), __VA_ARGS__)
#define _mm256_stream_ps(p, ...)                                                                   \
    _mm256_stream_ps(STACKDIST_REPORT(write, 32, float, p), __VA_ARGS__)
#define _mm256_load_pd(p) _mm256_load_pd(STACKDIST_REPORT(read, 32, double, p))
#define _mm256_loadu_pd(p) _mm256_loadu_pd(STACKDIST_REPORT(read, 32, double, p))
#define _mm256_store_pd(p, ...) _mm256_store_pd(STACKDIST_REPORT(write, 32, double, p), __VA_ARGS__)
#define _mm256_storeu_pd(p, ...)                                                                   \
    _mm256_storeu_pd(STACKDIST_REPORT(write, 32, double, p), __VA_ARGS__)
#define _mm256_stream_pd(p, ...)                                                                   \
    _mm256_stream_pd(STACKDIST_REPORT(write, 32, double, p), __VA_ARGS__)
#define _mm256_load_si256(p) _mm256_load_si256(STACKDIST_REPORT(read, 32, __m256i, p))
#define _mm256_loadu_si256(p) _mm256_loadu_si256(STACKDIST_REPORT(read, 32, __m256i, p))
#define _mm256_store_si256(p, ...)                                                                 \
    _mm256_store_si256(STACKDIST_REPORT(write, 32, __m256i, p), __VA_ARGS__)
#define _mm256_storeu_si256(p, ...)                                                                \
    _mm256_storeu_si256(STACKDIST_REPORT(write, 32, __m256i, p), __VA_ARGS__)
#define _mm256_stream_si256(p, ...)                                                                \
    _mm256_stream_si256(STACKDIST_REPORT(write, 32, __m256i, p), __VA_ARGS__)
#define _mm512_load_ps(p) _mm512_load_ps(STACKDIST_REPORT(read, 64, float, p))
#define _mm512_loadu_ps(p) _mm512_loadu_ps(STACKDIST_REPORT(read, 64, float, p))
#define _mm512_store_ps(p, ...) _mm512_store_ps(STACKDIST_REPORT(write, 64, float, p), __VA_ARGS__)
#define _mm512_storeu_ps(p, ...)                                                                   \
    _mm512_storeu_ps(STACKDIST_REPORT(write, 64, float, p), __VA_ARGS__)
#define _mm512_stream_ps(p, ...)                                                                   \
    _mm512_stream_ps(STACKDIST_REPORT(write, 64, float, p), __VA_ARGS__)
#define _mm512_load_pd(p) _mm512_load_pd(STACKDIST_REPORT(read, 64, double, p))
#define _mm512_loadu_pd(p) _mm512_loadu_pd(STACKDIST_REPORT(read, 64, double, p))
#define _mm512_store_pd(p, ...) _mm512_store_pd(STACKDIST_REPORT(write, 64, double, p), __VA_ARGS__)
#define _mm512_storeu_pd(p, ...)                                                                   \
    _mm512_storeu_pd(STACKDIST_REPORT(write, 64, double, p), __VA_ARGS__)
#define _mm512_stream_pd(p, ...)                                                                   \
    _mm512_stream_pd(STACKDIST_REPORT(write, 64, double, p), __VA_ARGS__)
#define _mm512_load_si512(p) _mm512_load_si512(STACKDIST_REPORT(read, 64, __m512i, p))
#define _mm512_loadu_si512(p) _mm512_loadu_si512(STACKDIST_REPORT(read, 64, __m512i, p))
#define _mm512_store_si512(p, ...)                                                                 \
    _mm512_store_si512(STACKDIST_REPORT(write, 64, __m512i, p), __VA_ARGS__)
#define _mm512_storeu_si512(p, ...)                                                                \
    _mm512_storeu_si512(STACKDIST_REPORT(write, 64, __m512i, p), __VA_ARGS__)
#define _mm512_stream_si512(p, ...)                                                                \
    _mm512_stream_si512(STACKDIST_REPORT(write, 64, __m512i, p), __VA_ARGS__)
/* NOLINTEND(bugprone-reserved-identifier) */

#endif
