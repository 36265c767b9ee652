/* C = A B. Each thread has a band of the rows of A and C, and all read all of B.
 * With -DCYCLIC the rows are dealt out in turn. The references are the same, but a page larger than
 * a row then has several writers and no word has: false sharing. */
#include "team.h"

static int *matrices;

static int row_of(int thread, int turn, int size) {
#ifdef CYCLIC
    (void)size;
    return turn * THREADS + thread;
#else
    return thread * size / THREADS + turn;
#endif
}

static void work(int thread, int size) {
    int *a = matrices;
    int *b = a + size * size;
    int *c = b + size * size;
    for (int turn = 0; turn < size / THREADS; turn++) {
        int row = row_of(thread, turn, size);
        for (int column = 0; column < size; column++) {
            a[row * size + column] = row;
            b[row * size + column] = column;
        }
    }
    wait_for_team();
    for (int turn = 0; turn < size / THREADS; turn++) {
        int row = row_of(thread, turn, size);
        for (int column = 0; column < size; column++) {
            int sum = 0;
            for (int k = 0; k < size; k++)
                sum += a[row * size + k] * b[k * size + column];
            c[row * size + column] = sum;
        }
    }
}

NOT_RECORDED int main(int argc, char **argv) {
    int size = size_from(argc, argv);
    matrices = whole_pages(3 * sizeof *matrices * size * size);
    run_team(work, size);
    return matrices[2 * size * size + 3 * size + 5] != 3 * 5 * size;
}
