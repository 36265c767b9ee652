/* The inner loops of the text readers. Each instruction set has its own copy (scan_body.h). They
 * load whole words and vectors, so SD_TEXT_PADDING readable bytes lie on both sides of any text. */
#ifndef SD_SCAN_SCAN_H
#define SD_SCAN_SCAN_H

#include "base/error.h"
#include "scan/json.h"

enum {
    SD_TEXT_PADDING = 64,
    /* The most text that is indexed at once: it and its index stay in the L1 cache. */
    SD_INDEX_BYTES = 16 << 10,
    /* Entries past an array's count that a vector store may overwrite. */
    SD_INDEX_SLACK = 80,
};

/* As a separator: any run of spaces and tabs. */
#define SD_BLANKS ' '

typedef struct sd_syntax {
    char line_end;
    char separator; /* 0 if a line is one field */
    bool quotes;    /* a field may be quoted */
} sd_syntax;

/* Where the fields and lines of some text start. It covers only whole lines, and stops before one
 * that has a zero byte, a quote anywhere but round a field, a line break inside quotes, or (between
 * blanks) anything but single spaces. */
typedef struct sd_line_index {
    size_t line_count;
    bool stopped; /* at such a line, and not for lack of text */
    bool plain;   /* there is no quote and no carriage return */
    /* A field ends one byte before the next starts. */
    uint32_t starts[SD_INDEX_BYTES + SD_INDEX_SLACK];
    /* Each line's first field, as an index of `starts`. */
    uint32_t first_fields[SD_INDEX_BYTES + SD_INDEX_SLACK];
} sd_line_index;

/* Columns for lackey's records, with room for two a line and SD_INDEX_SLACK more. */
typedef struct sd_lackey_records {
    uint64_t *addresses;
    uint64_t *sizes;
    uint8_t *operations;
    size_t count;
} sd_lackey_records;

typedef struct sd_scanner {
    /* `length` is at most SD_INDEX_BYTES. */
    void (*index_lines)(const char *text, size_t length, sd_syntax syntax, sd_line_index *index);
    /* A bit for each of 64 bytes that equals `separator`, or is a blank if that is SD_BLANKS. */
    uint64_t (*find_separators)(const char *text, char separator);
    /* Appends the records of lines that are just as Valgrind writes them, up to the first that is
     * not. Returns how many lines that was. */
    size_t (*read_lackey)(const char *text, const sd_line_index *index, sd_lackey_records *records);
    /* Checks the JSON value that starts at `at`. It takes blanks only up to `end`. */
    sd_json_end (*skip_json)(const char *at, const char *end);
    /* Whether the line up to `end` has this shape. If so, the steps' fields have its values. */
    bool (*fit_json)(const sd_json_shape *shape, const char *at, const char *end,
                     sd_json_value *fields);
} sd_scanner;

extern const sd_scanner sd_scalar_scanner, sd_avx2_scanner, sd_avx512_scanner, sd_neon_scanner;

/* For the instruction set called `isa`, or the best one here if that is NULL. */
stackdist_status sd_choose_scanner(const char *isa, const sd_scanner **scanner,
                                   stackdist_error *error);

#endif
