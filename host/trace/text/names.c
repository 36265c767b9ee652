#include "trace/text/names.h"

#include <string.h>

#include "stackdist/profiler.h"
#include "trace/text/fingerprint.h"

void sd_names_init(sd_names *names) {
    *names = (sd_names){0};
    sd_key_table_init(&names->by_hash);
    names->seed = names->by_hash.seed;
}

void sd_names_clear(sd_names *names) {
    if (names->count > 0)
        memset(names->by_hash.buckets.data, 0, names->by_hash.bucket_count * sizeof(sd_bucket));
    names->by_hash.key_count = names->count = 0;
}

void sd_names_release(sd_names *names) {
    sd_key_table_release(&names->by_hash);
    sd_pages_release(&names->bytes);
    sd_pages_release(&names->ends);
}

static size_t *ends_of(const sd_names *names) {
    return names->ends.data;
}

sd_name sd_name_numbered(const sd_names *names, uint32_t number) {
    const size_t *ends = ends_of(names);
    const char *stored = (const char *)names->bytes.data + ends[number - 1];
    return (sd_name){(sd_name_kind)*stored, stored + 1, ends[number] - ends[number - 1] - 1};
}

static bool is_named(const sd_names *names, uint32_t number, sd_name name) {
    sd_name stored = sd_name_numbered(names, number);
    return stored.kind == name.kind && stored.length == name.length &&
           memcmp(stored.bytes, name.bytes, name.length) == 0;
}

static stackdist_status add(sd_names *names, sd_name name, stackdist_error *error) {
    if (names->count == STACKDIST_MAX_KEYS)
        return SD_FAIL(error, STACKDIST_ERROR_LIMIT, "more than %u distinct names",
                       STACKDIST_MAX_KEYS);
    SD_TRY(sd_pages_grow(&names->ends, ((size_t)names->count + 2) * sizeof(size_t), error));
    size_t start = ends_of(names)[names->count];
    SD_TRY(sd_pages_grow(&names->bytes, start + 1 + name.length, error));
    char *stored = (char *)names->bytes.data + start;
    *stored = (char)name.kind;
    memcpy(stored + 1, name.bytes, name.length);
    ends_of(names)[++names->count] = start + 1 + name.length;
    return STACKDIST_OK;
}

static uint64_t key_numbered(uint32_t number) {
    return (uint64_t)SD_NAME_PREFIX << 32 | number;
}

static stackdist_status find_or_add(sd_names *names, uint64_t hash, sd_name name, uint64_t *key,
                                    stackdist_error *error) {
    SD_TRY(sd_key_table_reserve(&names->by_hash, 1, error));
    /* A name whose hash is taken by another tries the next value. */
    for (;; hash++) {
        uint32_t *number = sd_key_table_value(&names->by_hash, hash);
        if (*number == 0) {
            SD_TRY(add(names, name, error));
            *number = names->count;
        } else if (!is_named(names, *number, name)) {
            continue;
        }
        *key = key_numbered(*number);
        return STACKDIST_OK;
    }
}

stackdist_status sd_name_key(sd_names *names, sd_name name, uint64_t *key, stackdist_error *error) {
    return find_or_add(names, sd_fingerprint_of(name.bytes, name.length, names->seed).low, name,
                       key, error);
}

/* Gives each hash the number of a name that has it, or 0, and starts fetching that name. */
static void fetch_likely(const sd_names *names, const uint64_t *hashes, size_t count,
                         uint32_t *likely) {
    for (size_t i = 0; i < count; i++)
        sd_key_table_prefetch(&names->by_hash, hashes[i]);
    for (size_t i = 0; i < count; i++) {
        likely[i] = sd_key_table_find(&names->by_hash, hashes[i]);
        __builtin_prefetch(ends_of(names) + likely[i]);
        __builtin_prefetch(ends_of(names) + likely[i] - (likely[i] > 0));
    }
    for (size_t i = 0; i < count; i++) {
        const char *bytes = names->bytes.data;
        __builtin_prefetch(bytes + ends_of(names)[likely[i] - (likely[i] > 0)]);
        __builtin_prefetch(bytes + ends_of(names)[likely[i]] - (likely[i] > 0));
    }
}

stackdist_status sd_name_keys(sd_names *names, const sd_name *batch, const uint64_t *hashes,
                              size_t count, uint64_t *keys, stackdist_error *error) {
    uint32_t likely[SD_NAME_BATCH] = {0};
    if (names->count > 0)
        fetch_likely(names, hashes, count, likely);
    for (size_t i = 0; i < count; i++) {
        if (likely[i] && is_named(names, likely[i], batch[i]))
            keys[i] = key_numbered(likely[i]);
        else
            SD_TRY(find_or_add(names, hashes[i], batch[i], &keys[i], error));
    }
    return STACKDIST_OK;
}

const char *sd_name_text(const sd_names *names, uint64_t key, size_t *length) {
    uint32_t number = (uint32_t)key;
    if (!sd_is_name_key(key) || number == 0 || number > names->count)
        return NULL;
    sd_name name = sd_name_numbered(names, number);
    *length = name.length;
    return name.kind == SD_NAME_TEXT ? name.bytes : NULL;
}
