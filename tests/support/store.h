/* Seeded requests to a key-value store, as a CSV file and as a direct simulation of one LRU cache.
 */
#ifndef TESTS_SUPPORT_STORE_H
#define TESTS_SUPPORT_STORE_H

#include "support/shell.h"

enum { STORE_GROUPS = 3, MOST_STORE_KEYS = 200 };

typedef struct store_request {
    uint64_t time;
    size_t key;
    size_t group;
    enum { GET, SET, INCR, DELETE } operation;
    uint64_t size;
    uint64_t ttl;
    bool hit; /* in the latest simulation */
} store_request;

typedef struct store_load {
    size_t count;
    size_t keys;
    store_request *requests;
} store_load;

/* Writes the file `t`, with the columns time, key, op, size, ttl and tenant. Sizes change, some are
 * 0, and a few are large. The load lasts until the next. */
store_load make_store_load(uint64_t seed, size_t count, size_t keys);

typedef struct store_cache {
    uint64_t capacity;
    bool by_bytes;
    bool is_key_value;
    bool separate;
    uint64_t overhead;
    uint64_t fill_ttl;
} store_cache;

/* Sets each request's `hit`. There are at most MOST_STORE_KEYS keys. */
void simulate_store(store_load load, store_cache cache);

#endif
