/* Gaussian elimination without pivoting. Rows are dealt out in turn, each on pages of its own, and
 * every thread reads each pivot row. */
#include "team.h"

static double *matrix;

static int stride_for(int size) {
    int per_page = PAGE / sizeof *matrix;
    return (size + per_page - 1) / per_page * per_page;
}

static void work(int thread, int size) {
    double *rows = matrix;
    int stride = stride_for(size);
    for (int row = thread; row < size; row += THREADS)
        for (int column = 0; column < size; column++)
            rows[row * stride + column] = 1 + (row < column ? row : column);
    for (int pivot = 0; pivot < size - 1; pivot++) {
        wait_for_team();
        for (int row = thread; row < size; row += THREADS) {
            if (row <= pivot)
                continue;
            double factor = rows[row * stride + pivot] / rows[pivot * stride + pivot];
            for (int column = pivot; column < size; column++)
                rows[row * stride + column] -= factor * rows[pivot * stride + column];
        }
    }
}

/* This matrix reduces to ones on and above the diagonal. */
NOT_RECORDED int main(int argc, char **argv) {
    int size = 2 * size_from(argc, argv);
    matrix = whole_pages(sizeof *matrix * size * stride_for(size));
    run_team(work, size);
    const double *last = matrix + (size - 1) * stride_for(size);
    return last[size - 1] != 1 || last[size - 2] != 0;
}
