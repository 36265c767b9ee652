#include "cli/common/support.h"

#include <inttypes.h>
#include <stdlib.h>
#include <time.h>

void *allocate(size_t count, size_t size) {
    void *memory = calloc(count ? count : 1, size);
    if (!memory)
        fail(EXIT_FAILED, "out of memory");
    return memory;
}

void *reallocate(void *memory, size_t count, size_t size) {
    memory = count > 0 && count <= SIZE_MAX / size ? realloc(memory, count * size) : NULL;
    if (!memory)
        fail(EXIT_FAILED, "out of memory");
    return memory;
}

double seconds_now(void) {
    struct timespec now = {0};
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + (double)now.tv_nsec * 1e-9;
}

grouped_text grouped(uint64_t number) {
    char digits[24];
    int length = snprintf(digits, sizeof digits, "%" PRIu64, number);
    grouped_text result = {""};
    char *out = result.text;
    for (int i = 0; i < length; i++) {
        if (i > 0 && (length - i) % 3 == 0)
            *out++ = ',';
        *out++ = digits[i];
    }
    return result;
}
