#include "trace/records/names.h"

#include <stdlib.h>
#include <string.h>

#define XXH_INLINE_ALL
#include <xxhash.h>

#include "base/memory.h"
#include "stackdist/profiler.h"

void sd_names_init(sd_names *names) {
    *names = (sd_names){0};
    sd_key_table_init(&names->by_hash);
}

void sd_names_release(sd_names *names) {
    sd_key_table_release(&names->by_hash);
    free(names->bytes);
    free(names->ends);
}

sd_name sd_name_numbered(const sd_names *names, uint32_t number) {
    const char *stored = names->bytes + names->ends[number - 1];
    return (sd_name){(sd_name_kind)*stored, stored + 1,
                     names->ends[number] - names->ends[number - 1] - 1};
}

static bool is_named(const sd_names *names, uint32_t number, sd_name_kind kind, const void *bytes,
                     size_t length) {
    sd_name name = sd_name_numbered(names, number);
    return name.kind == kind && name.length == length && memcmp(name.bytes, bytes, length) == 0;
}

static stackdist_status add(sd_names *names, sd_name_kind kind, const void *bytes, size_t length,
                            stackdist_error *error) {
    if (names->count == STACKDIST_MAX_KEYS)
        return SD_FAIL(error, STACKDIST_ERROR_LIMIT, "more than %u distinct names",
                       STACKDIST_MAX_KEYS);
    SD_TRY(SD_RESERVE(names->ends, names->end_capacity, (size_t)names->count + 2, error));
    names->ends[0] = 0;
    size_t start = names->ends[names->count];
    SD_TRY(SD_RESERVE(names->bytes, names->byte_capacity, start + 1 + length, error));
    names->bytes[start] = (char)kind;
    memcpy(names->bytes + start + 1, bytes, length);
    names->ends[++names->count] = start + 1 + length;
    return STACKDIST_OK;
}

stackdist_status sd_name_key(sd_names *names, sd_name_kind kind, const void *bytes, size_t length,
                             uint64_t *key, stackdist_error *error) {
    SD_TRY(sd_key_table_reserve(&names->by_hash, 1, error));
    /* A name whose hash is taken by another tries the next value. */
    for (uint64_t hash = XXH3_64bits_withSeed(bytes, length, names->by_hash.seed);; hash++) {
        uint32_t *number = sd_key_table_value(&names->by_hash, hash);
        if (*number == 0) {
            SD_TRY(add(names, kind, bytes, length, error));
            *number = names->count;
        } else if (!is_named(names, *number, kind, bytes, length)) {
            continue;
        }
        *key = (uint64_t)SD_NAME_PREFIX << 32 | *number;
        return STACKDIST_OK;
    }
}

const char *sd_name_text(const sd_names *names, uint64_t key, size_t *length) {
    uint32_t number = (uint32_t)key;
    if (!sd_is_name_key(key) || number == 0 || number > names->count)
        return NULL;
    sd_name name = sd_name_numbered(names, number);
    *length = name.length;
    return name.kind == SD_NAME_TEXT ? name.bytes : NULL;
}
