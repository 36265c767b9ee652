/* Where formats put their records. The sink filters them, splits them into blocks, and fills a
 * batch with references. What does not fit waits for the next batch. */
#ifndef SD_TRACE_RECORDS_SINK_H
#define SD_TRACE_RECORDS_SINK_H

#include "base/key_map.h"
#include "stackdist/trace.h"
#include "trace/records/memo.h"
#include "trace/records/names.h"
#include "trace/records/span.h"

enum {
    /* The most references that one record may stand for. */
    SD_MAX_RUN = 1 << 24,
    /* The most calls below for one record of a file. */
    SD_MAX_EMITS = 9,
    /* Beside the stackdist_operations: a delete, a discard or a cache command. */
    SD_COMMAND = 8,
};

/* Who made a record, and what for. */
typedef struct sd_access {
    uint32_t processor;
    uint32_t volume; /* from sd_volume_number, or 0 */
    uint8_t operation;
} sd_access;

#define SD_PLAIN_READ ((sd_access){.operation = STACKDIST_READ})

/* References still to be written: repeats of one key, or the blocks of a range of bytes. */
typedef struct sd_run {
    sd_access access;
    bool is_range;
    uint64_t left;
    uint64_t key;
    uint64_t number;
    uint64_t size;        /* of the object, or of the rest of the range */
    uint64_t lead_in;     /* bytes of the first block before the range */
    uint64_t packed_into; /* when repacking: the block of the range's latest element, plus one */
} sd_run;

typedef struct sd_sink {
    /* The batch. A field that is not wanted is NULL. */
    uint64_t *keys;
    uint64_t *sizes;
    uint64_t *numbers;
    uint32_t *processors;
    uint8_t *operations;
    size_t count;
    size_t capacity;

    uint32_t wanted_operations;
    bool one_processor;
    uint64_t wanted_processor;
    uint64_t block_size; /* 0 unless records are addresses */
    bool split;
    bool has_volumes;
    bool has_tokens; /* so that, within its volume, a key in the names' range is a name */

    /* When repacking, block_size is an element's, and this many of those make a block. */
    uint64_t elements_per_block;
    sd_key_map elements; /* each one's block, plus one */

    sd_run waiting[SD_MAX_EMITS];
    size_t waiting_count;
    sd_names names;
    /* Strings whose references are in the batch without their keys, and where each one's begin and
     * end. */
    sd_name_queue queue;
    size_t queued_places[SD_QUEUED_NAMES][2];
    sd_names volumes;
    sd_memo recent_volumes;
    uint64_t records;
    uint64_t commands;
    uint64_t empty_records;
} sd_sink;

void sd_sink_init(sd_sink *sink);
void sd_sink_release(sd_sink *sink);

/* Writes what is waiting, as far as there is room. */
stackdist_status sd_sink_resume(sd_sink *sink, stackdist_error *error);

/* Completes the batch. If that fails, the batch ends before the first incomplete reference. */
stackdist_status sd_sink_settle(sd_sink *sink, stackdist_error *error);

static inline bool sd_sink_has_room(const sd_sink *sink) {
    return sink->count < sink->capacity;
}

/* Whether a format may write keys, and sizes if they are wanted, straight into the batch. */
static inline bool sd_sink_is_plain(const sd_sink *sink) {
    return sink->block_size == 0 && !sink->numbers && !sink->processors && !sink->operations;
}

/* `length` bytes from `address`. With no length known, pass 1. */
stackdist_status sd_emit_range(sd_sink *sink, sd_access access, uint64_t address, uint64_t length,
                               stackdist_error *error);

/* A key of a format whose keys are all numbers. If there is a block size, it is an address. */
stackdist_status sd_emit_number(sd_sink *sink, sd_access access, uint64_t key, uint64_t size,
                                stackdist_error *error);

/* A key as text. It is a string if `always_string`, or if it is no number. */
stackdist_status sd_emit_token(sd_sink *sink, sd_access access, sd_span token, bool always_string,
                               uint64_t size, uint64_t repeats, stackdist_error *error);

/* Numbers volumes from 0. A name may have parts, such as a host and a disk: `parent` is the number
 * of the part before, or SD_NO_PARENT. */
#define SD_NO_PARENT UINT32_MAX
stackdist_status sd_volume_number(sd_sink *sink, uint32_t parent, sd_span name, uint32_t *volume,
                                  stackdist_error *error);

/* The key of a block, or of another key, in a volume; and the reverse, which returns the volume. */
stackdist_status sd_block_key(sd_sink *sink, uint32_t volume, uint64_t block, uint64_t *key,
                              stackdist_error *error);
uint32_t sd_split_block_key(const sd_sink *sink, uint64_t *key);

/* Multiplies a field called `what` by its unit. */
stackdist_status sd_in_bytes(uint64_t *value, uint64_t unit, const char *what,
                             stackdist_error *error);

#endif
