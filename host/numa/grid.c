#include "numa/grid.h"

#include <string.h>

stackdist_status sd_grid_grow(sd_grid *grid, size_t rows, size_t columns, stackdist_error *error) {
    size_t cell = grid->cell_size;
    SD_TRY(sd_pages_grow(&grid->memory, rows * columns * cell, error));
    /* From the end, so that no row lands on one that has yet to move. */
    for (size_t row = grid->rows; columns > grid->columns && row-- > 0;) {
        char *wider = (char *)grid->memory.data + row * columns * cell;
        memmove(wider, sd_grid_row(grid, row), grid->columns * cell);
        for (size_t column = grid->columns; column < columns; column++)
            memcpy(wider + column * cell, wider + (column - 1) * cell, cell);
    }
    grid->rows = rows;
    grid->columns = columns;
    return STACKDIST_OK;
}
