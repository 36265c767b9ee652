/* Interning by fingerprint, for any number of threads at once.
 *
 * A string's key is a reserved prefix and 48 bits of its 128-bit fingerprint. The set holds, for
 * each such key, the whole fingerprint of the string that took it. Another string that comes to the
 * same key gets a numbered one (names.h) in its place. So strings count as one only if all 128 bits
 * agree, and their bytes are not kept.
 */
#ifndef SD_TRACE_TEXT_FINGERPRINT_SET_H
#define SD_TRACE_TEXT_FINGERPRINT_SET_H

#include "trace/text/fingerprint.h"
#include "trace/text/names.h"

typedef struct sd_fingerprint_set sd_fingerprint_set;

/* A fingerprint, and which of an array of keys is to be its key. */
typedef struct sd_key_request {
    sd_fingerprint fingerprint;
    size_t place;
} sd_key_request;

/* The keys that a sample (base/sampling.h) can take. Only those are kept in the set. */
typedef struct sd_sample_bound {
    uint64_t seed;
    uint64_t threshold; /* UINT64_MAX for all */
    uint64_t most_keys; /* 0 for no limit */
} sd_sample_bound;

/* The range of the keys that it gives, which takes in that of the names. */
static inline bool sd_is_fingerprint_key(uint64_t key) {
    return key >> 48 == SD_NAME_PREFIX >> 16;
}

/* A number in that range must be interned too. With this, it keeps its value unless a string has
 * taken that. */
static inline sd_fingerprint sd_fingerprint_of_number(uint64_t number) {
    return (sd_fingerprint){number << 16, number};
}

/* With a sample, `threads` is 1, since the keys then depend on the order of the calls. */
stackdist_status sd_fingerprint_set_create(size_t threads, sd_sample_bound sample,
                                           sd_fingerprint_set **set, stackdist_error *error);
void sd_fingerprint_set_destroy(sd_fingerprint_set *set);

/* Writes the keys. It overwrites the requests, and as many more after them, and SD_REQUEST_SLACK.
 */
enum { SD_REQUEST_SLACK = 32 };
stackdist_status sd_fingerprint_keys(sd_fingerprint_set *set, sd_key_request *requests,
                                     size_t count, uint64_t *keys, stackdist_error *error);

/* How many it holds. No other thread may be using it. */
size_t sd_fingerprint_count(const sd_fingerprint_set *set);

#endif
