/* The caches are simulated directly. So that a write need not search every other processor's, a
 * directory says who may hold each block: one owner, or else a coarse bit vector of sharers.
 *
 * Evictions do not update the directory, so it may name too many holders, but never too few. A
 * write that searches a stale holder also removes it, so each search is paid for by an earlier
 * miss. When stale blocks outnumber the cached ones, the directory is built anew from the caches.
 * There is no directory until a second processor appears.
 *
 * No one can see an invalidation until another processor runs, so it waits until then, while its
 * set is prefetched.
 */
#include "trace/hierarchy/private_caches.h"

#include <stdlib.h>

#include "base/key_map.h"
#include "base/memory.h"
#include "trace/hierarchy/lru_set.h"

enum {
    MOST_PROCESSORS = 1 << 16,
    RECENT_PROCESSORS = 1024,
    SHARER_BITS = 31, /* bit b stands for the holders b, b + 31, ... */
    DIRECTORY_GROWTH = 4,
    LEAST_DIRECTORY_LIMIT = 1 << 14,
    LOOK_AHEAD = 12,
    MOST_PENDING = 32,
    /* Spare groups after each holder's, so that their copies of a set do not conflict in this
     * machine's own caches. */
    STAGGER = 2,
};

/* In the directory, the other bits are then the index of the only holder. */
#define OWNED (1U << SHARER_BITS)

typedef struct level {
    uint64_t sets;
    uint64_t ways;
    size_t group_count; /* in a set */
    size_t first_group; /* among a processor's */
} level;

typedef struct holder {
    uint32_t processor;
    uint32_t index; /* in order of first appearance */
    bool has_caches;
} holder;

typedef struct invalidation {
    uint64_t key;
    uint64_t number;
    size_t index; /* of the holder */
} invalidation;

struct sd_private_caches {
    level levels[SD_MOST_LEVELS];
    size_t level_count;
    size_t groups_each;
    uint64_t blocks_each;
    sd_pages groups; /* of each holder in turn */
    sd_pages keys;   /* for each way of those */

    sd_key_map holders;               /* by processor */
    holder recent[RECENT_PROCESSORS]; /* by the processor's low bits; saves searching that */
    sd_key_table directory;
    invalidation pending[MOST_PENDING];
    size_t pending_count;
};

stackdist_status sd_private_caches_create(const sd_hierarchy_shape *shape,
                                          sd_private_caches **caches, stackdist_error *error) {
    SD_TRY(SD_ALLOCATE(*caches, 1, error));
    sd_private_caches *all = *caches;
    for (; all->level_count < shape->level_count; all->level_count++) {
        sd_cache_level given = shape->levels[all->level_count];
        size_t group_count = sd_divide_up(given.ways, SD_GROUP_WAYS);
        all->levels[all->level_count] =
            (level){given.sets, given.ways, group_count, all->groups_each};
        all->groups_each += given.sets * group_count;
    }
    all->groups_each += STAGGER;
    all->blocks_each = shape->blocks;
    sd_key_map_init(&all->holders, sizeof(holder));
    sd_key_table_init(&all->directory);
    return STACKDIST_OK;
}

static size_t holder_count(const sd_private_caches *all) {
    return sd_key_map_count(&all->holders);
}

static const holder *holder_at(const sd_private_caches *all, size_t index) {
    return (const holder *)all->holders.entries.data + index;
}

void sd_private_caches_destroy(sd_private_caches *caches) {
    if (!caches)
        return;
    sd_pages_release(&caches->groups);
    sd_pages_release(&caches->keys);
    sd_key_map_release(&caches->holders);
    sd_key_table_release(&caches->directory);
    free(caches);
}

SD_INLINE sd_lru_set set_of(const sd_private_caches *all, size_t index, const level *cache,
                            uint64_t number) {
    uint64_t mask = cache->sets - 1;
    uint64_t set = cache->sets & mask ? number % cache->sets : number & mask;
    size_t group = index * all->groups_each + cache->first_group + set * cache->group_count;
    return (sd_lru_set){(sd_way_group *)all->groups.data + group,
                        (uint64_t *)all->keys.data + group * SD_GROUP_WAYS, cache->group_count,
                        (int16_t)(cache->ways - 1)};
}

static uint32_t as_sharers(uint32_t entry) {
    return entry & OWNED ? 1U << (entry & ~OWNED) % SHARER_BITS : entry;
}

static void add_holder(sd_private_caches *all, const holder *own, uint64_t key) {
    uint32_t *entry = sd_key_table_value(&all->directory, key);
    uint32_t alone = OWNED | own->index;
    *entry = *entry == 0 || *entry == alone ? alone : as_sharers(*entry) | as_sharers(alone);
}

static void apply_invalidations(sd_private_caches *all) {
    for (const invalidation *each = all->pending; each < all->pending + all->pending_count;
         each++) {
        for (size_t i = 0; i < all->level_count; i++)
            sd_lru_set_remove(set_of(all, each->index, &all->levels[i], each->number),
                              sd_tag_key(each->key));
    }
    all->pending_count = 0;
}

SD_INLINE void invalidate(sd_private_caches *all, size_t index, uint64_t key, uint64_t number) {
    if (all->pending_count == MOST_PENDING)
        apply_invalidations(all);
    all->pending[all->pending_count++] = (invalidation){key, number, index};
    sd_lru_set_prefetch(set_of(all, index, &all->levels[all->level_count - 1], number));
}

static void take_ownership(sd_private_caches *all, const holder *own, uint64_t key,
                           uint64_t number) {
    uint32_t *entry = sd_key_table_value(&all->directory, key);
    uint32_t before = *entry;
    *entry = OWNED | own->index;
    if (before == *entry)
        return;
    if (before & OWNED) {
        invalidate(all, before & ~OWNED, key, number);
        return;
    }
    for (; before != 0; before &= before - 1)
        for (size_t i = (size_t)__builtin_ctz(before); i < holder_count(all); i += SHARER_BITS)
            if (i != own->index)
                invalidate(all, i, key, number);
}

static stackdist_status list_blocks(sd_private_caches *all, const holder *own, const level *cache,
                                    stackdist_error *error) {
    for (uint64_t number = 0; number < cache->sets; number++) {
        const sd_lru_set set = set_of(all, own->index, cache, number);
        SD_TRY(sd_key_table_reserve(&all->directory, cache->ways, error));
        for (size_t way = 0; way < cache->ways; way++)
            if (sd_way_is_full(set, way))
                add_holder(all, own, set.keys[way]);
    }
    return STACKDIST_OK;
}

/* Leaves room for `extra` more blocks in the directory. */
static stackdist_status prepare_directory(sd_private_caches *all, size_t extra,
                                          stackdist_error *error) {
    size_t listed = all->directory.key_count;
    size_t limit = DIRECTORY_GROWTH * all->blocks_each * holder_count(all);
    bool is_stale = listed > SD_MAX(limit, LEAST_DIRECTORY_LIMIT);
    if (is_stale)
        SD_TRY(sd_key_table_drop_up_to(&all->directory, UINT32_MAX, error));
    for (size_t index = 0; (is_stale || listed == 0) && index < holder_count(all); index++)
        for (size_t i = 0; i < all->level_count; i++)
            SD_TRY(list_blocks(all, holder_at(all, index), &all->levels[i], error));
    return sd_key_table_reserve(&all->directory, extra, error);
}

static stackdist_status make_caches(sd_private_caches *all, size_t index, stackdist_error *error) {
    size_t groups = (index + 1) * all->groups_each;
    SD_TRY(sd_pages_grow(&all->groups, groups * sizeof(sd_way_group), error));
    SD_TRY(sd_pages_grow(&all->keys, groups * SD_GROUP_WAYS * sizeof(uint64_t), error));
    for (const level *cache = all->levels; cache < all->levels + all->level_count; cache++)
        for (uint64_t number = 0; number < cache->sets; number++)
            sd_lru_set_clear(set_of(all, index, cache, number));
    return STACKDIST_OK;
}

/* Puts the processor among the recent ones, with empty caches if it is new. */
static stackdist_status recall(sd_private_caches *all, uint32_t processor, stackdist_error *error) {
    size_t count = holder_count(all);
    holder *own = sd_key_map_entry(&all->holders, processor, error);
    if (!own)
        return STACKDIST_ERROR_MEMORY;
    if (!own->has_caches) {
        if (count == MOST_PROCESSORS)
            return SD_FAIL(error, STACKDIST_ERROR_LIMIT, "--through takes up to %d processors",
                           MOST_PROCESSORS);
        *own = (holder){.processor = processor, .index = (uint32_t)count, .has_caches = true};
        SD_TRY(make_caches(all, count, error));
    }
    all->recent[processor % RECENT_PROCESSORS] = *own;
    return STACKDIST_OK;
}

SD_INLINE bool misses_below_first(const sd_private_caches *all, const holder *own, uint64_t key,
                                  uint64_t number) {
    for (const level *cache = all->levels + 1; cache < all->levels + all->level_count; cache++)
        if (sd_lru_set_touch(set_of(all, own->index, cache, number), sd_tag_key(key)))
            return false;
    return true;
}

/* Many processors' caches, and their directory, are too large for this machine's caches. */
SD_INLINE void prefetch(const sd_private_caches *all, const stackdist_batch *batch, size_t at) {
    const holder *own = &all->recent[batch->processors[at] % RECENT_PROCESSORS];
    sd_key_table_prefetch(&all->directory, batch->keys[at]);
    sd_lru_set_prefetch(
        set_of(all, own->index, &all->levels[all->level_count - 1], batch->numbers[at]));
}

/* Takes the references from `at` up to the first whose processor is not recent, and returns its
 * place. */
SD_INLINE size_t simulate(sd_private_caches *all, const stackdist_batch batch, size_t at,
                          uint32_t **misses, const bool has_directory) {
    const level first = all->levels[0];
    uint32_t *next_miss = *misses;
    const holder *previous = NULL;
    for (; at < batch.count; at++) {
        const holder *own = &all->recent[batch.processors[at] % RECENT_PROCESSORS];
        if (SD_UNLIKELY(own->processor != batch.processors[at] || !own->has_caches))
            break;
        if (has_directory && own != previous)
            apply_invalidations(all);
        previous = own;
        const uint64_t key = batch.keys[at];
        const uint64_t number = batch.numbers[at];
        if (has_directory)
            prefetch(all, &batch, SD_MIN(at + LOOK_AHEAD, batch.count - 1));
        bool missed = !sd_lru_set_touch(set_of(all, own->index, &first, number), sd_tag_key(key)) &&
                      misses_below_first(all, own, key, number);
        if (missed)
            *next_miss++ = (uint32_t)at;
        if (has_directory && batch.operations[at] == STACKDIST_WRITE)
            take_ownership(all, own, key, number);
        else if (has_directory && missed)
            add_holder(all, own, key);
    }
    apply_invalidations(all);
    *misses = next_miss;
    return at;
}

stackdist_status sd_find_misses(sd_private_caches *caches, const stackdist_batch *batch,
                                uint32_t *misses, size_t *miss_count, stackdist_error *error) {
    uint32_t *end = misses;
    for (size_t at = 0; at < batch->count;) {
        SD_TRY(recall(caches, batch->processors[at], error));
        if (holder_count(caches) == 1) {
            at = simulate(caches, *batch, at, &end, false);
        } else {
            SD_TRY(prepare_directory(caches, batch->count - at, error));
            at = simulate(caches, *batch, at, &end, true);
        }
    }
    *miss_count = (size_t)(end - misses);
    return STACKDIST_OK;
}
