/* 64-bit keys for strings, and for anything else too long to be one.
 *
 * Names are numbered within one reserved range of keys. A number that a trace gives inside that
 * range is treated as a name too, so two different keys never count as one.
 */
#ifndef SD_TRACE_RECORDS_NAMES_H
#define SD_TRACE_RECORDS_NAMES_H

#include "base/key_table.h"
#include "base/util.h"

/* The upper half of every name's key. */
#define SD_NAME_PREFIX 0xf57ac4d1U

/* Equal bytes of different kinds are different names. */
typedef enum sd_name_kind { SD_NAME_TEXT, SD_NAME_NUMBER, SD_NAME_BLOCK } sd_name_kind;

typedef struct sd_names {
    sd_key_table by_hash; /* gives a name's number, from 1 */
    sd_pages bytes;       /* each name's kind, then its bytes */
    sd_pages ends;        /* a size_t for where each name ends in `bytes`, after one that is 0 */
    uint32_t count;
} sd_names;

void sd_names_init(sd_names *names);
void sd_names_release(sd_names *names);

stackdist_status sd_name_key(sd_names *names, sd_name_kind kind, const void *bytes, size_t length,
                             uint64_t *key, stackdist_error *error);

/* Finding a name waits for memory three times: for its bucket, its place and its bytes. For many
 * strings at once, those waits overlap. */
enum { SD_QUEUED_NAMES = 128, SD_QUEUED_BYTES = 1 << 14 };

typedef struct sd_name_queue {
    size_t count;
    uint64_t hashes[SD_QUEUED_NAMES];
    uint32_t ends[SD_QUEUED_NAMES + 1];
    char bytes[SD_QUEUED_BYTES];
} sd_name_queue;

static inline bool sd_queue_has_room(const sd_name_queue *queue, size_t length) {
    return queue->count < SD_QUEUED_NAMES && length <= SD_QUEUED_BYTES - queue->ends[queue->count];
}

void sd_queue_name(const sd_names *names, sd_name_queue *queue, const char *text, size_t length);

/* Empties the queue, and writes its strings' keys in order. */
stackdist_status sd_queued_keys(sd_names *names, sd_name_queue *queue, uint64_t *keys,
                                stackdist_error *error);

typedef struct sd_name {
    sd_name_kind kind;
    const char *bytes;
    size_t length;
} sd_name;

/* `number` is a name's key without the prefix. */
sd_name sd_name_numbered(const sd_names *names, uint32_t number);

/* The string of a key of the kind SD_NAME_TEXT; otherwise NULL. */
const char *sd_name_text(const sd_names *names, uint64_t key, size_t *length);

static inline bool sd_is_name_key(uint64_t key) {
    return key >> 32 == SD_NAME_PREFIX;
}

#endif
