/* C = A B. Each thread has a band of the rows of A and C, and all read all of B. */
#include "team.h"

static int *matrices;

static void work(int thread, int size) {
    int *a = matrices;
    int *b = a + size * size;
    int *c = b + size * size;
    int top = thread * size / THREADS;
    int bottom = top + size / THREADS;
    for (int i = top * size; i < bottom * size; i++) {
        a[i] = i / size;
        b[i] = i % size;
    }
    wait_for_team();
    for (int row = top; row < bottom; row++) {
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
