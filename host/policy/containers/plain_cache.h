/* A cache of one size, as the reference engine simulates it: linked lists, written to be read. */
#ifndef SD_POLICY_CONTAINERS_PLAIN_CACHE_H
#define SD_POLICY_CONTAINERS_PLAIN_CACHE_H

#include "base/heap.h"
#include "base/pages.h"
#include "policy/containers/limits.h"

/* Entries and lists are numbered from 1, so that 0 can be none. */
typedef struct sd_entry {
    uint32_t older;
    uint32_t newer;
    uint32_t list;
    bool is_ghost;
    uint64_t size;
    uint64_t count; /* the policy's */
    uint64_t deadline;
} sd_entry;

typedef struct sd_entry_list {
    uint32_t oldest;
    uint32_t newest;
    uint64_t weight;
} sd_entry_list;

/* Starts zeroed, but for its limits. */
typedef struct sd_plain_cache {
    sd_cache_limits limits;
    sd_entry *entries; /* one for each key */
    size_t entry_count;
    sd_entry_list *lists; /* a request may use the one after the highest so far */
    uint32_t highest_list;
    uint64_t used; /* without the ghosts */

    /* For the policy. The hand moves to the next newer entry if its own leaves. */
    uint32_t hand;
    uint64_t clock;
    uint64_t phase;
    bool has_evicted;
    double target;

    uint64_t now;
    sd_heap deadlines;
    sd_pages entry_pages;
    sd_pages list_pages;
} sd_plain_cache;

typedef struct sd_plain_rules {
    /* The entry has its new size. */
    void (*hit)(sd_plain_cache *cache, sd_entry *entry);
    /* The entry is a ghost, with its old size, or is in no list. */
    void (*miss)(sd_plain_cache *cache, sd_entry *entry, uint64_t size);
    /* For when an object has grown. */
    void (*evict)(sd_plain_cache *cache);
} sd_plain_rules;

/* Each of these first takes the entry out of any list that it is in. */
void sd_unlist(sd_plain_cache *cache, sd_entry *entry);
void sd_append(sd_plain_cache *cache, sd_entry *entry, uint32_t list);
/* Then drops the list's oldest ghosts until it weighs at most `most`. */
void sd_append_ghost(sd_plain_cache *cache, sd_entry *entry, uint32_t list, uint64_t most);

void sd_make_room(sd_plain_cache *cache, uint64_t size, void (*evict)(sd_plain_cache *cache));

/* Makes room, and appends an entry that is in no list. */
void sd_admit(sd_plain_cache *cache, sd_entry *entry, uint64_t size, uint32_t list,
              void (*evict)(sd_plain_cache *cache));

static inline bool sd_is_empty(const sd_plain_cache *cache, uint32_t list) {
    return cache->lists[list].oldest == 0;
}

static inline sd_entry *sd_oldest_entry(const sd_plain_cache *cache, uint32_t list) {
    return &cache->entries[cache->lists[list].oldest];
}

stackdist_status sd_serve_plainly(sd_plain_cache *cache, const sd_plain_rules *rules,
                                  const sd_numbered *requests, sd_hit_mask *hits,
                                  stackdist_error *error);

void sd_plain_cache_release(sd_plain_cache *cache);

#endif
