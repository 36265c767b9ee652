/* A format, and what it sees of the trace being read. */
#ifndef SD_TRACE_RECORDS_FORMAT_H
#define SD_TRACE_RECORDS_FORMAT_H

#include "trace/bytes/input.h"
#include "trace/records/sink.h"

enum { SD_PROCESSOR_BLOCK = 64, SD_STORAGE_BLOCK = 4096, SD_SECTOR = 512 };

/* What a format's records hold. */
typedef enum sd_trait {
    SD_HAS_OBJECT_SIZES = 1,
    SD_HAS_LENGTHS = 2,
    SD_HAS_OPERATIONS = 4,
    SD_HAS_PROCESSORS = 8,
    SD_HAS_VOLUMES = 16,
    SD_KEYS_ARE_BLOCKS = 32, /* a block size only says how large they are */
} sd_trait;

typedef struct sd_file_stretch {
    int descriptor;
    uint64_t length; /* from the start */
} sd_file_stretch;

typedef struct sd_reader sd_reader;

/* A text format has parse_line, and a binary one has decode. Either may leave out the rest. Their
 * errors give the cause alone; STACKDIST_ERROR_INPUT is a bad record, which may be skipped. */
typedef struct sd_format {
    const char *name;
    const char *file_name_part; /* that marks a file as this format */
    unsigned traits;
    uint64_t block_size;     /* the default, if records are addresses */
    bool has_chosen_columns; /* so an error can suggest an option for one */
    size_t state_size;
    /* Looks at the start of the trace, and may consume a header and change the reader's traits. */
    stackdist_status (*start)(sd_reader *reader, stackdist_error *error);
    /* The line is trimmed, and is not empty or a comment. */
    stackdist_status (*parse_line)(sd_reader *reader, sd_span line, stackdist_error *error);
    size_t record_size;
    stackdist_status (*decode)(sd_reader *reader, const char *record, stackdist_error *error);
    /* A short cut for a plain sink: reads any number of easy records, and leaves the others. */
    stackdist_status (*read_plainly)(sd_reader *reader, stackdist_error *error);
    /* The same, for a format that passes its records through any sink. */
    stackdist_status (*read_quickly)(sd_reader *reader, stackdist_error *error);
    /* At the end of the input. */
    stackdist_status (*finish)(sd_reader *reader, stackdist_error *error);
    /* What a header must say for the text to be taken for this format: for each column, "*" or
     * parts of a name that bars separate. */
    const char *headings;
    /* Text that parses is taken for this format, unless this gives a reason to ask. */
    const char *(*doubt)(const sd_reader *reader);
} sd_format;

struct sd_reader {
    const sd_format *format;
    const stackdist_trace_options *options; /* its strings last only until `start` returns */
    bool detected;                          /* the user did not name the format */
    bool on_trial; /* only to see whether the lines parse: `start` need ask nothing */
    sd_input input;
    sd_sink sink;
    void *state;
    char *scratch; /* for the format to grow */
    size_t scratch_capacity;

    /* These start as the format's. */
    unsigned traits;
    uint64_t block_size;
    size_t record_size;

    char line_end;
    const char *line_start; /* of the latest line, before trimming */
    uint64_t line_number;
    sd_file_stretch uncounted; /* the earlier parts, whose lines are not in line_number */
    bool ends_early;           /* a later part follows */
    uint64_t joined_lines;
    uint64_t comment_lines;
    uint64_t title_lines; /* skipped before the first record */
    bool header_read;     /* so no title can follow */
    uint64_t bad_records;
    char first_bad[256];
    char reading[512]; /* what `start` chose, for the user */
};

/* Adds to reader->reading. */
SD_PRINTF(2) void sd_reader_remark(sd_reader *reader, const char *format, ...);

/* One letter for a load or a store: r or l, w or s. */
stackdist_status sd_read_load_or_store(sd_span field, uint8_t *operation, stackdist_error *error);

static inline uint32_t sd_load_u32(const char *bytes) {
    uint32_t value = 0;
    memcpy(&value, bytes, sizeof value);
    return value;
}

static inline uint64_t sd_load_u64(const char *bytes) {
    uint64_t value = 0;
    memcpy(&value, bytes, sizeof value);
    return value;
}

#endif
