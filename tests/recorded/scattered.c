/* Makes seeded accesses of each size and alignment, and prints them. */
#include <stdint.h>
#include <stdio.h>

static char data[1 << 20];

#define DEFINE_ACCESS(name, type)                                                                  \
    typedef __typeof__(type) __attribute__((aligned(1), may_alias)) name##_cell;                   \
    static __attribute__((noinline)) void name(char *at, int writes) {                             \
        if (writes)                                                                                \
            *(volatile name##_cell *)at = 1;                                                       \
        else                                                                                       \
            (void)*(volatile name##_cell *)at;                                                     \
    }

DEFINE_ACCESS(one, uint8_t)
DEFINE_ACCESS(two, uint16_t)
DEFINE_ACCESS(four, uint32_t)
DEFINE_ACCESS(eight, uint64_t)

__attribute__((no_sanitize("thread"))) int main(void) {
    void (*const accesses[])(char *, int) = {one, two, four, eight};
    uint64_t seed = 19;
    for (uint64_t i = 0; i < 100000; i++) {
        seed = seed * 6364136223846793005U + 1442695040888963407U;
        int in_loop = i % 1000 < 500;
        unsigned kind = in_loop ? i % 8 : seed >> 61;
        char *at = data + (in_loop ? 8 * (200000 - i) : seed >> 30) % (sizeof data - 8);
        accesses[kind / 2](at, (int)kind % 2);
        printf("%lu %d %s\n", (unsigned long)at, 1 << kind / 2, kind % 2 ? "write" : "read");
    }
    return 0;
}
