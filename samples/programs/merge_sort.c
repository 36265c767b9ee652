/* Merge sort. Each thread sorts its own part; then half of the threads drop out in each round. */
#include "team.h"

static unsigned *arrays;

static void merge(const unsigned *from, unsigned *to, int width) {
    for (int left = 0, right = width, out = 0; out < 2 * width; out++)
        to[out] = right == 2 * width || (left < width && from[left] <= from[right]) ? from[left++]
                                                                                    : from[right++];
}

static void work(int thread, int count) {
    unsigned *from = arrays;
    unsigned *to = from + count;
    int first = thread * (count / THREADS);
    int end = first + count / THREADS;
    for (int i = first; i < end; i++)
        from[i] = (unsigned)i * 2654435761U;
    for (int width = 1; width < count; width *= 2) {
        if (width >= count / THREADS)
            wait_for_team();
        for (int at = first; at < end && at % (2 * width) == 0; at += 2 * width)
            merge(from + at, to + at, width);
        unsigned *merged = to;
        to = from;
        from = merged;
    }
}

/* A power of four keys, so that the result ends where it began. */
NOT_RECORDED int main(int argc, char **argv) {
    int size = size_from(argc, argv);
    int count = 64;
    while (count < 8 * size * size)
        count *= 4;
    arrays = whole_pages(2 * sizeof *arrays * count);
    run_team(work, count);
    for (int i = 1; i < count; i++)
        if (arrays[i - 1] >= arrays[i])
            return 1;
    return 0;
}
