/* Which keys a sample takes: those whose sd_hash, with its seed, is at most a threshold. */
#ifndef SD_BASE_SAMPLING_H
#define SD_BASE_SAMPLING_H

#include <stdbool.h>

#include "base/hash.h"

static inline bool sd_is_sample(double rate, uint64_t most_keys) {
    return most_keys != 0 || (rate != 0 && rate != 1);
}

static inline uint64_t sd_sample_seed(uint64_t users_seed) {
    return sd_random(&users_seed);
}

static inline uint64_t sd_first_threshold(double rate) {
    return rate > 0 && rate < 1 ? (uint64_t)(rate * 0x1p64) : UINT64_MAX;
}

#endif
