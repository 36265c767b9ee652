/* Hashing of 64-bit keys, and seeded random numbers. */
#ifndef SD_BASE_HASH_H
#define SD_BASE_HASH_H

#include <stdint.h>

#define SD_HASH_MULTIPLIER 0xd6e8feb86659fd93U

/* A bijection whose upper half depends on every bit of the key and the seed. */
static inline uint64_t sd_hash(uint64_t key, uint64_t seed) {
    uint64_t x = key ^ seed;
    x = (x ^ x >> 32) * SD_HASH_MULTIPLIER;
    return (x ^ x >> 32) * SD_HASH_MULTIPLIER;
}

/* The key that has this hash. */
static inline uint64_t sd_unhash(uint64_t hash, uint64_t seed) {
    const uint64_t inverse = 0xcfee444d8b59a89bU; /* of the multiplier, modulo 2^64 */
    uint64_t x = hash * inverse;
    x = (x ^ x >> 32) * inverse;
    return x ^ x >> 32 ^ seed;
}

/* Maps a hash evenly onto 0 .. range - 1, keeping order. */
static inline uint32_t sd_hash_to_range(uint64_t hash, uint32_t range) {
    return (uint32_t)((hash >> 32) * range >> 32);
}

/* SplitMix64 (Steele, Lea and Flood): the same sequence from the same state on every machine. */
static inline uint64_t sd_random(uint64_t *state) {
    uint64_t x = *state += 0x9e3779b97f4a7c15U;
    x = (x ^ x >> 30) * 0xbf58476d1ce4e5b9U;
    x = (x ^ x >> 27) * 0x94d049bb133111ebU;
    return x ^ x >> 31;
}

/* A seed that no trace can know, so that no trace can be made to collide. Results never depend
 * on it. */
uint64_t sd_unpredictable_seed(void);

#endif
