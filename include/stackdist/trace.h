/* Reading a trace file or pipe as batches of references. docs/formats.md has the formats, and
 * columns.h opens data in memory. A NULL handle, path or result pointer is a usage error; a
 * function without a status then does nothing, or gives NULL. */
#ifndef STACKDIST_TRACE_H
#define STACKDIST_TRACE_H

#include "stackdist/pool.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef struct stackdist_trace stackdist_trace;

/* These are bits, so that a set of them is their sum. */
typedef enum stackdist_operation {
    STACKDIST_READ = 1,
    STACKDIST_WRITE = 2,
    STACKDIST_FETCH = 4,
    /* For a key-value cache, in arrays (columns.h). They are no references, and no batch that a
     * caller reads has them. */
    STACKDIST_DELETE = 32,
    STACKDIST_EXPIRE = 64 /* gives a key a new TTL */
} stackdist_operation;

/* The fields of a batch beside its keys. Each costs some speed. */
typedef enum stackdist_field {
    STACKDIST_FIELD_SIZES = 1,
    STACKDIST_FIELD_OPERATIONS = 2,
    STACKDIST_FIELD_PROCESSORS = 4,
    STACKDIST_FIELD_NUMBERS = 8,
    STACKDIST_FIELD_NAMES = 16 /* for stackdist_trace_key_name */
} stackdist_field;

typedef struct stackdist_trace_options {
    size_t struct_size;
    /* "auto" (the default) or a name from stackdist_format_name. */
    const char *format;
    /* "auto" (the default, by content), "none", or a name from stackdist_codec_name. */
    const char *codec;
    /* Stops after this many references. 0 means all. */
    uint64_t limit;
    /* The most threads that parse and decompress, with the caller's. 0 means
     * stackdist_usable_cores(). */
    uint64_t threads;
    stackdist_notes notes;
    /* Maps an uncompressed u64 file instead of copying it, which is faster. If the file is then cut
     * short or fails while it is read, the process gets SIGBUS. */
    bool map_file;
    /* Reads only part number `part`, from 0, of `part_count` parts of an uncompressed file. Each
     * part numbers strings and volumes for itself. */
    uint64_t part;
    uint64_t part_count;
    /* Having no references is not an error. */
    bool may_be_empty;
    /* A sum of stackdist_field. */
    uint32_t fields;

    /* Keeps these operations only: a sum of stackdist_operation. 0 means all. */
    uint32_t operations;
    /* Keeps this processor's references only. */
    bool one_processor;
    uint64_t processor;
    /* Turns addresses into blocks. The default is the format's. With it, the keys of text and of
     * bare binary formats are addresses too. */
    uint64_t block_size;
    /* A record references its first block only. */
    bool no_split;
    /* In an address trace, each record is one reference, whose key is its first byte's address:
     * a block size of 1, not split. */
    bool by_address;
    /* Counts malformed records and goes on. */
    bool skip_bad;
    /* Ignores this many lines at the start. */
    uint64_t skip_lines;
    /* 10 or 16, for addresses written without 0x in the address and multicpu formats. */
    uint64_t address_base;
    /* The blkparse action to count, such as "D". */
    const char *action;

    /* Columns of a table, each a header name, a number from 1, or "none". */
    const char *key_column;  /* or up to eight, separated by commas */
    const char *size_column; /* where it has - or -1, an object keeps its last known size */
    const char *operation_column;
    const char *processor_column;
    const char *address_column;
    const char *length_column;
    const char *volume_columns; /* up to four, separated by commas */
    const char *count_column;   /* how many references a row stands for */
    uint64_t address_unit;      /* in bytes; the default is 1 */
    uint64_t length_unit;
    const char *operation_values; /* such as "0=write,1=read" */
    const char *separator;        /* one character, "tab" or "blank" */
    const char *header;           /* "yes" or "no" */

    /* "first-touch" moves an address trace's data, in elements of this many bytes, to consecutive
     * addresses in order of first use. A block is a whole number of elements. */
    const char *repack;
    uint64_t element_size; /* the default is 8 */

    /* In place of an address format's own default block_size. Keys stay keys. */
    uint64_t default_block_size;

    /* Threads to share with other handles. They take the place of `threads`, unless that is 1. */
    stackdist_pool *pool;
    /* The instruction set that finds separators, from stackdist_isa_name. The default is the best.
     */
    const char *isa;
    /* The bytes that a thread parses at a time; the default is 256 KiB. No result depends on it. */
    uint64_t chunk_size;

    /* By default, strings are compared byte for byte, and numbered as they first appear. With this,
     * they are told apart by a seeded 128-bit fingerprint, on all threads and in less memory. Their
     * keys then differ from one opening to the next, and serve only to be compared with each other.
     * STACKDIST_FIELD_NUMBERS and STACKDIST_FIELD_NAMES turn it off. */
    bool hash_strings;
    /* With hash_strings, the same values as the profiler's. Only the strings that its sample can
     * take are then remembered, and their keys depend on the seed alone. */
    double sample_rate;
    uint64_t sample_keys;
    uint64_t sample_seed;

    /* Errors and notes name options as the program's flags, such as --op-column, and not as the
     * fields of this struct. */
    bool flags_in_messages;

    /* For a table: "double" (the default) if a field may be in double quotes, or "none". */
    const char *quote;
    /* "yes" if every line that starts with # is a comment, or "no" if none is. By default, such a
     * line is judged by its shape, with a warning if that leaves doubt. */
    const char *comments;
    /* In a web log, the key is the URL without its query. */
    bool no_query;

    /* The kind of cache that the references are for: "plain", "key-value", or "prefix" for an LLM
     * server's. Only a run (run.h) models the last two. The default is prefix for a trace with
     * hash_ids, key-value for a Redis log, and else plain. */
    const char *cache;
    uint64_t block_tokens;    /* of a prefix cache; by default, the prompts' lengths show it */
    uint64_t bytes_per_token; /* gives its blocks a size */

    /* For a run. Columns are named as above. */
    const char *time_column;
    const char *ttl_column;
    const char *time_unit; /* of both: "s" (the default), "ms", "us" or "ns" */
    const char *group_by;  /* a column, "cpu", "op" or "pc" */
    /* With "pc": the executable, whose functions and source lines then name the groups; and where
     * it was loaded, if it is position-independent. */
    const char *program;
    uint64_t program_base;

    /* Private LRU caches of each processor, as sets and ways, such as "64x8,1024x16". Batches have
     * only the references that miss in all of them, while `limit` counts the hits too. It turns
     * hash_strings off. With by_address, the caches hold blocks as usual, and a miss has the
     * address of its block. */
    const char *through;
    /* Keys are sectors of this many bytes, and no longer whole blocks. See sets.h. */
    uint64_t sector_size;
} stackdist_trace_options;

#define STACKDIST_TRACE_OPTIONS_INIT STACKDIST_OPTIONS_INIT(stackdist_trace_options)

/* Callers build these too, so it never grows; stackdist_columns (columns.h) does. In one from a
 * trace, which owns it, a field not asked for is NULL. */
typedef struct stackdist_batch {
    size_t count; /* 0 at the end of the trace */
    const uint64_t *keys;
    double progress; /* the share of the trace read, from 0 to 1; negative if unknown */
    /* An object's bytes, or the bytes of the record that lie in this block; 0 if there are none. */
    const uint64_t *sizes;
    const uint8_t *operations;  /* STACKDIST_READ if the trace has none */
    const uint32_t *processors; /* 0 if the trace has none */
    /* The block's number within its volume, or the key as the trace gives it. Strings are numbered
     * from 1 as they first appear. */
    const uint64_t *numbers;
} stackdist_batch;

/* Owned by the trace; later versions may add fields at the end. */
typedef struct stackdist_trace_facts {
    const char *name;    /* the path, "standard input", "arrays" or "Arrow stream" */
    const char *format;  /* never "auto"; this and the codec outlive the trace */
    const char *codec;   /* "none" if it is not compressed */
    uint64_t block_size; /* 0 unless keys are blocks of a known size */
    bool has_object_sizes;
    bool has_lengths; /* of its records, in an address trace */
    bool has_operations;
    bool has_processors;
    /* What was read and is no reference. These are filled in at the end of the trace. */
    uint64_t commands; /* deletes, discards, cache commands and ignored operations */
    uint64_t empty_records;
    uint64_t bad_records;
    uint64_t comment_lines;
} stackdist_trace_facts;

/* The path "-" is standard input. */
STACKDIST_API stackdist_status stackdist_trace_open(const char *path,
                                                    const stackdist_trace_options *options,
                                                    stackdist_trace **trace,
                                                    stackdist_error *error);

/* Opens several files, such as rotated logs, as one trace in this order. Each is decompressed and
 * has its header read on its own, and all must be in one format. Empty files are passed over. */
STACKDIST_API stackdist_status stackdist_trace_open_pieces(const char *const *paths,
                                                           size_t path_count,
                                                           const stackdist_trace_options *options,
                                                           stackdist_trace **trace,
                                                           stackdist_error *error);

/* The next batch, valid until the next read. A trace with no references is an error. */
STACKDIST_API stackdist_status stackdist_trace_read(stackdist_trace *trace,
                                                    const stackdist_batch **batch,
                                                    stackdist_error *error);

/* Asks for batches of this many references, within limits, from the next one on. Pass what
 * stackdist_profiler_batch_size says. */
STACKDIST_API void stackdist_trace_prefer_batch_size(stackdist_trace *trace, size_t count);

STACKDIST_API const stackdist_trace_facts *stackdist_trace_describe(const stackdist_trace *trace);

/* The name of each kind of row that is read and is no reference, counted from 0; NULL past the
 * last. Every trace has the same kinds, and so has a NULL one: bad_records, comment_lines,
 * title_lines, commands, empty_records, null_rows, skipped_lines (by skip_lines), ignored_rows (by
 * operation_values), filtered_rows (by operations or processor), requestless_lines (in a web
 * log) and through_hits (references that hit in the caches of `through`). Later versions may add
 * more. `count` may be NULL, and is complete at the end of the trace.
 */
STACKDIST_API const char *stackdist_trace_left_out(const stackdist_trace *trace, size_t index,
                                                   uint64_t *count);

/* The string that a key stands for, not terminated, and valid until the next read. NULL if it is
 * no string, or without STACKDIST_FIELD_NAMES. */
STACKDIST_API const char *stackdist_trace_key_name(const stackdist_trace *trace, uint64_t key,
                                                   size_t *length);

/* In a forked child, a trace that the parent had begun to read on threads can only be closed. */
STACKDIST_API void stackdist_trace_close(stackdist_trace *trace);

/* The formats and the codecs, counted from 0; NULL past the last. */
STACKDIST_API const char *stackdist_format_name(size_t index);
STACKDIST_API const char *stackdist_codec_name(size_t index);

#ifdef __cplusplus
}
#endif
#endif
