#include "trace/records/names.h"

#include <string.h>

#define XXH_INLINE_ALL
#include <xxhash.h>

#include "stackdist/profiler.h"

void sd_names_init(sd_names *names) {
    *names = (sd_names){0};
    sd_key_table_init(&names->by_hash);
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
    SD_TRY(sd_pages_grow(&names->ends, ((size_t)names->count + 2) * sizeof(size_t), error));
    size_t start = ends_of(names)[names->count];
    SD_TRY(sd_pages_grow(&names->bytes, start + 1 + length, error));
    char *stored = (char *)names->bytes.data + start;
    *stored = (char)kind;
    memcpy(stored + 1, bytes, length);
    ends_of(names)[++names->count] = start + 1 + length;
    return STACKDIST_OK;
}

static uint64_t hash_of(const sd_names *names, const void *bytes, size_t length) {
    return XXH3_64bits_withSeed(bytes, length, names->by_hash.seed);
}

static uint64_t key_numbered(uint32_t number) {
    return (uint64_t)SD_NAME_PREFIX << 32 | number;
}

static stackdist_status find_or_add(sd_names *names, uint64_t hash, sd_name_kind kind,
                                    const void *bytes, size_t length, uint64_t *key,
                                    stackdist_error *error) {
    SD_TRY(sd_key_table_reserve(&names->by_hash, 1, error));
    /* A name whose hash is taken by another tries the next value. */
    for (;; hash++) {
        uint32_t *number = sd_key_table_value(&names->by_hash, hash);
        if (*number == 0) {
            SD_TRY(add(names, kind, bytes, length, error));
            *number = names->count;
        } else if (!is_named(names, *number, kind, bytes, length)) {
            continue;
        }
        *key = key_numbered(*number);
        return STACKDIST_OK;
    }
}

stackdist_status sd_name_key(sd_names *names, sd_name_kind kind, const void *bytes, size_t length,
                             uint64_t *key, stackdist_error *error) {
    return find_or_add(names, hash_of(names, bytes, length), kind, bytes, length, key, error);
}

void sd_queue_name(const sd_names *names, sd_name_queue *queue, const char *text, size_t length) {
    size_t at = queue->count++;
    memcpy(queue->bytes + queue->ends[at], text, length);
    queue->ends[at + 1] = queue->ends[at] + (uint32_t)length;
    queue->hashes[at] = hash_of(names, text, length);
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

stackdist_status sd_queued_keys(sd_names *names, sd_name_queue *queue, uint64_t *keys,
                                stackdist_error *error) {
    size_t count = queue->count;
    uint32_t likely[SD_QUEUED_NAMES] = {0};
    queue->count = 0;
    if (names->count > 0)
        fetch_likely(names, queue->hashes, count, likely);
    for (size_t i = 0; i < count; i++) {
        const char *text = queue->bytes + queue->ends[i];
        size_t length = queue->ends[i + 1] - queue->ends[i];
        if (likely[i] && is_named(names, likely[i], SD_NAME_TEXT, text, length))
            keys[i] = key_numbered(likely[i]);
        else
            SD_TRY(
                find_or_add(names, queue->hashes[i], SD_NAME_TEXT, text, length, &keys[i], error));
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
