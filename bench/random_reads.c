/* The hardest case for the recorder's compression: one thread reads words of 256 MiB at random. */
#include <stdint.h>
#include <stdlib.h>

enum { WORD_BITS = 25 };

int main(int argc, char **argv) {
    uint64_t *words = calloc((size_t)1 << WORD_BITS, sizeof *words);
    if (!words)
        return 1;
    uint64_t seed = 1;
    uint64_t sum = 0;
    for (long left = argc > 1 ? strtol(argv[1], NULL, 10) : 0; left > 0; left--) {
        seed = seed * 6364136223846793005U + 1442695040888963407U;
        sum += ((volatile uint64_t *)words)[seed >> (64 - WORD_BITS)];
    }
    free(words);
    return sum != 0;
}
