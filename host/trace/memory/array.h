/* One column in someone else's memory, and reading its cells as numbers or as strings. */
#ifndef SD_TRACE_MEMORY_ARRAY_H
#define SD_TRACE_MEMORY_ARRAY_H

#include "trace/text/span.h"

typedef enum sd_encoding {
    SD_NO_VALUES, /* every cell is null */
    SD_BOOLEANS,  /* a bit each */
    SD_UNSIGNED,
    SD_SIGNED, /* up to 32 bytes, for decimals */
    SD_FLOATS,
    SD_OFFSET_STRINGS, /* `data` has where each starts in `bytes`, and where the last ends */
    SD_FIXED_STRINGS,
    SD_STRING_VIEWS, /* 16 bytes that hold a short string, or point into one of `buffers` */
} sd_encoding;

/* A bit for each row, which is 0 for a null. With no bits, there are no nulls. */
typedef struct sd_validity {
    const uint8_t *bits;
    size_t first;
} sd_validity;

typedef struct sd_values {
    sd_encoding encoding;
    size_t width; /* of an element of `data`, in bytes */
    const void *data;
    size_t first; /* the element of row 0 */
    size_t count;
    sd_validity validity;

    const char *bytes;
    size_t byte_count;

    const void *const *buffers;
    const void *buffer_sizes; /* an int64_t each */
    size_t buffer_count;
} sd_values;

typedef struct sd_array {
    sd_values values;
    bool is_dictionary; /* each row then has an index into the values */
    sd_values indices;
} sd_array;

static inline bool sd_has_strings(const sd_array *array) {
    return array->values.encoding >= SD_OFFSET_STRINGS;
}

/* What is unusual about a cell. A null may have the other flags too, and they mean nothing. */
enum {
    SD_CELL_NULL = 1,
    SD_CELL_NEGATIVE = 2,  /* the number is its two's complement */
    SD_CELL_NOT_WHOLE = 4, /* or a float too large to be exact; the number is a double's bits */
    SD_CELL_TOO_WIDE = 8,
    SD_CELL_ASTRAY = 16, /* its index or its offsets point outside the data */
};

/* The cells of a few columns stay in the L1 cache. */
enum { SD_CELLS = 512 };

typedef struct sd_cells {
    union {
        uint64_t numbers[SD_CELLS];
        sd_span strings[SD_CELLS];
    };
    uint8_t flags[SD_CELLS];
} sd_cells;

/* Reads up to SD_CELLS rows from `row` on. */
void sd_read_cells(const sd_array *array, size_t row, size_t count, sd_cells *cells);

/* Adds SD_CELL_NULL to the flags of the null rows. */
void sd_flag_nulls(sd_validity validity, size_t row, size_t count, uint8_t *flags);

/* Room for a cell's text, and for the loads of a memo (text/memo.h) before it. */
typedef struct sd_cell_text {
    char bytes[40];
} sd_cell_text;

/* A cell as a CSV file would have it. It is neither null nor astray. */
sd_span sd_text_of_cell(const sd_array *array, const sd_cells *cells, size_t index,
                        sd_cell_text *room);

#endif
