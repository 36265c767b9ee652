/* Interning by bytes: 64-bit keys for strings, and for anything else too long to be one.
 *
 * Names are numbered as they come, within one reserved range of keys. A number that a trace gives
 * inside that range is treated as a name too, so two different keys never count as one.
 */
#ifndef SD_TRACE_TEXT_NAMES_H
#define SD_TRACE_TEXT_NAMES_H

#include "base/key_table.h"
#include "base/util.h"

/* The upper half of every name's key. */
#define SD_NAME_PREFIX 0xf57ac4d1U

/* Equal bytes of different kinds are different names. */
typedef enum sd_name_kind { SD_NAME_TEXT, SD_NAME_NUMBER, SD_NAME_BLOCK } sd_name_kind;

typedef struct sd_name {
    sd_name_kind kind;
    const char *bytes;
    size_t length;
} sd_name;

typedef struct sd_names {
    uint64_t seed;        /* a name's hash is the low half of its fingerprint with this seed */
    sd_key_table by_hash; /* gives a name's number, from 1 */
    sd_pages bytes;       /* each name's kind, then its bytes */
    sd_pages ends;        /* a size_t for where each name ends in `bytes`, after one that is 0 */
    uint32_t count;
} sd_names;

void sd_names_init(sd_names *names);
void sd_names_release(sd_names *names);

/* Forgets the names, and keeps the memory. */
void sd_names_clear(sd_names *names);

stackdist_status sd_name_key(sd_names *names, sd_name name, uint64_t *key, stackdist_error *error);

/* Finding a name waits for memory three times: for its bucket, its place and its bytes. For many
 * names at once, those waits overlap. */
enum { SD_NAME_BATCH = 128 };
stackdist_status sd_name_keys(sd_names *names, const sd_name *batch, const uint64_t *hashes,
                              size_t count, uint64_t *keys, stackdist_error *error);

/* `number` is a name's key without the prefix. */
sd_name sd_name_numbered(const sd_names *names, uint32_t number);

/* The string of a key of the kind SD_NAME_TEXT; otherwise NULL. */
const char *sd_name_text(const sd_names *names, uint64_t key, size_t *length);

static inline bool sd_is_name_key(uint64_t key) {
    return key >> 32 == SD_NAME_PREFIX;
}

#endif
