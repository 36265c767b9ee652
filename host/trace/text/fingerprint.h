/* A string's seeded 128-bit hash (XXH3). */
#ifndef SD_TRACE_TEXT_FINGERPRINT_H
#define SD_TRACE_TEXT_FINGERPRINT_H

#define XXH_INLINE_ALL
#include <xxhash.h>

#include "base/util.h"

typedef struct sd_fingerprint {
    uint64_t low;
    uint64_t high;
} sd_fingerprint;

SD_INLINE sd_fingerprint sd_fingerprint_of(const void *bytes, size_t length, uint64_t seed) {
    XXH128_hash_t hash = XXH3_128bits_withSeed(bytes, length, seed);
    return (sd_fingerprint){hash.low64, hash.high64};
}

#endif
