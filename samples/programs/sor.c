/* Red-black successive over-relaxation. Each thread has a band of rows, and sweeps it row by row,
 * or column by column if compiled with -DBY_COLUMN. */
#include "team.h"

enum { SWEEPS = 10 };

static float *grid;

static void relax(float *cell, int size) {
    *cell += 1.25F * ((cell[-1] + cell[1] + cell[-size] + cell[size]) / 4 - *cell);
}

static void work(int thread, int size) {
    float *cells = grid;
    int top = thread * size / THREADS;
    int bottom = top + size / THREADS;
    for (int i = top * size; i < bottom * size; i++)
        cells[i] = i < size || i % size == 0 ? 100 : 0;
    top += thread == 0;
    bottom -= thread == THREADS - 1;
    for (int half = 0; half < 2 * SWEEPS; half++) {
        wait_for_team();
#ifdef BY_COLUMN
        for (int column = 1; column < size - 1; column++)
            for (int row = top + (top + column + half) % 2; row < bottom; row += 2)
                relax(&cells[row * size + column], size);
#else
        for (int row = top; row < bottom; row++)
            for (int column = 1 + (row + 1 + half) % 2; column < size - 1; column += 2)
                relax(&cells[row * size + column], size);
#endif
    }
}

/* Heat comes in equally from the top and the left. */
NOT_RECORDED int main(int argc, char **argv) {
    int size = 4 * size_from(argc, argv);
    grid = whole_pages(sizeof *grid * size * size);
    run_team(work, size);
    float difference = grid[2 * size + 3] - grid[3 * size + 2];
    return !(grid[2 * size + 3] > 1 && difference * difference < 1e-4F);
}
