/* Makes one kind of access to `data`, whose address it prints. */
#include <stdio.h>
#include <string.h>

typedef struct large {
    long words[4096];
} large;

union {
    double numbers[8192];
    char bytes[1];
    large structures[2];
} __attribute__((aligned(64))) data;

__attribute__((noinline)) void add(double *restrict to, const double *restrict from) {
    for (int i = 0; i < 1024; i++)
        to[i] += from[i]; /* the sum */
}

int main(int argc, char **argv) {
    printf("%lu\n", (unsigned long)&data);
    size_t unknown_20 = 18 + (size_t)argc;
    char *bytes = (char *)&data;
    switch (argv[1][0]) {
    case 'a':
        add(data.numbers, data.numbers + 1024);
        break;
    case 's':
        memset(bytes, 1, unknown_20); /* the fill */
        break;
    case 'c':
        memcpy(bytes + 64, bytes, unknown_20);
        break;
    case 'm':
        memmove(bytes + 4, bytes, unknown_20);
        break;
    case 'k':
        memset(bytes, 1, 24);
        break;
    case 'b':
        __builtin_memset(bytes, 1, 24);
        break;
    case 'o':
        memset(bytes, 1, sizeof data + unknown_20);
        break;
    default:
        data.structures[1] = data.structures[0];
    }
    return 0;
}
