/* Records, as columns. A column that is not in the set takes no memory and no work. */
#ifndef SD_TRACE_RECORDS_COLUMNS_H
#define SD_TRACE_RECORDS_COLUMNS_H

#include "base/error.h"
#include "base/util.h"

/* A line here gives sd_record a field and sd_columns an array, which grows, is filtered and is
 * expanded with the others. columns_for (dialect.c) says when it is in use. */
#define SD_PARSED_COLUMNS(X)                                                                       \
    /* A key or an address; for a string, its place in the text (sd_string_place). */              \
    X(uint64_t, key, keys)                                                                         \
    /* An object's bytes, or the length of a range of addresses. */                                \
    X(uint64_t, size, sizes)                                                                       \
    /* How many references the record stands for: repeats of a key, or consecutive blocks. */      \
    X(uint32_t, run_length, run_lengths)                                                           \
    /* In nanoseconds. */                                                                          \
    X(uint64_t, time, times)                                                                       \
    /* Of a write or an SD_EXPIRE, in nanoseconds; 0 for none, or SD_KEEP_TTL. */                  \
    X(uint64_t, ttl, ttls)                                                                         \
    /* The address of the instruction that made the reference; 0 if that is not known. */          \
    X(uint64_t, instruction, instructions)                                                         \
    /* In a batch, groups are numbered from 0 as they first appear. */                             \
    X(uint32_t, group, groups)                                                                     \
    X(uint32_t, processor, processors)                                                             \
    X(uint32_t, volume, volumes)                                                                   \
    /* In a prompt: how many blocks follow this one. */                                            \
    X(uint32_t, later_block_count, later_blocks)                                                   \
    X(uint8_t, operation, operations)                                                              \
    X(uint8_t, is_string, strings)

/* Those that only stages fill. */
#define SD_DERIVED_COLUMNS(X)                                                                      \
    /* For stackdist_batch.numbers. */                                                             \
    X(uint64_t, number, numbers)                                                                   \
    /* Where a range starts within its first block. */                                             \
    X(uint64_t, offset, offsets)                                                                   \
    /* Where ranges repeat: after how many references a run starts again. */                       \
    X(uint32_t, period, periods)

#define SD_COLUMNS(X) SD_PARSED_COLUMNS(X) SD_DERIVED_COLUMNS(X)

#define SD_DECLARE_FIELD(type, field, column) type field;
typedef struct sd_record {
    SD_PARSED_COLUMNS(SD_DECLARE_FIELD)
} sd_record;

#define SD_DECLARE_FLAG(type, field, column) bool column;
typedef struct sd_column_set {
    SD_COLUMNS(SD_DECLARE_FLAG)
} sd_column_set;

/* NOLINTNEXTLINE(bugprone-macro-parentheses): this is a declaration. */
#define SD_DECLARE_ARRAY(type, field, column) type *column;

/* Starts zeroed. An array is NULL unless it is in the set that room was reserved for. */
typedef struct sd_columns {
    size_t count;
    size_t capacity;
    SD_COLUMNS(SD_DECLARE_ARRAY)
} sd_columns;

stackdist_status sd_columns_grow(sd_columns *columns, sd_column_set set, size_t capacity,
                                 stackdist_error *error);

/* Makes room for `extra` more records. */
static inline stackdist_status sd_columns_reserve(sd_columns *columns, const sd_column_set *set,
                                                  size_t extra, stackdist_error *error) {
    size_t needed = columns->count + extra;
    return needed <= columns->capacity ? STACKDIST_OK
                                       : sd_columns_grow(columns, *set, needed + needed / 2, error);
}

/* In room already reserved. */
SD_INLINE void sd_columns_append(sd_columns *columns, sd_record record) {
    size_t at = columns->count++;
#define SD_STORE(type, field, column)                                                              \
    if (columns->column)                                                                           \
        columns->column[at] = record.field;
    SD_PARSED_COLUMNS(SD_STORE)
#undef SD_STORE
}

/* A view of the same arrays, from record `first` on. */
static inline sd_columns sd_columns_from(const sd_columns *columns, size_t first) {
    sd_columns view = {0};
#define SD_VIEW(type, field, column) view.column = columns->column ? columns->column + first : NULL;
    SD_COLUMNS(SD_VIEW)
#undef SD_VIEW
    return view;
}

/* Of the `count` records from `first` on, copies those whose flag is 1 down to `*kept`, and moves
 * that on. */
void sd_columns_keep(sd_columns *columns, size_t first, size_t count, const uint8_t *flags,
                     size_t *kept);

void sd_columns_release(sd_columns *columns);

#endif
