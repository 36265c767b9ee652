/* Arithmetic and compiler hints used everywhere. */
#ifndef SD_BASE_UTIL_H
#define SD_BASE_UTIL_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define SD_COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))
#define SD_MIN(a, b) ((a) < (b) ? (a) : (b))
#define SD_MAX(a, b) ((a) > (b) ? (a) : (b))
#define SD_UNLIKELY(condition) __builtin_expect(!!(condition), 0)
#define SD_INLINE static inline __attribute__((always_inline))

static inline size_t sd_divide_up(size_t value, size_t unit) {
    return value / unit + (value % unit != 0);
}

static inline size_t sd_round_up(size_t value, size_t unit) {
    return sd_divide_up(value, unit) * unit;
}

static inline uint64_t sd_saturating_sum(uint64_t a, uint64_t b) {
    return a + b < a ? UINT64_MAX : a + b;
}

static inline uint64_t sd_common_divisor(uint64_t a, uint64_t b) {
    while (b != 0) {
        uint64_t rest = a % b;
        a = b;
        b = rest;
    }
    return a;
}

static inline bool sd_is_digit(char c) {
    return c >= '0' && c <= '9';
}

/* Writes the number in decimal, ending just before `end`. Returns where it starts. */
static inline char *sd_digits_before(char *end, uint64_t number) {
    do {
        *--end = (char)('0' + number % 10);
        number /= 10;
    } while (number > 0);
    return end;
}

/* For qsort, on elements that begin with a uint64_t. */
static inline int sd_compare_numbers(const void *a, const void *b) {
    uint64_t first = *(const uint64_t *)a;
    uint64_t second = *(const uint64_t *)b;
    return (first > second) - (first < second);
}

/* The least b with 2^b >= value. */
static inline unsigned sd_log2_up(uint64_t value) {
    return value <= 1 ? 0 : 64 - (unsigned)__builtin_clzll(value - 1);
}

#endif
