/* One set of an LRU cache, searched and updated eight ways at a time.
 *
 * Keys never move. Each way has an age, which is its depth in the LRU stack, and a short hash of
 * its key as a tag. A key is read only where its tag matches, so a miss reads little memory. An
 * empty way has the tag 0, and is older than every full one.
 */
#ifndef SD_TRACE_HIERARCHY_LRU_SET_H
#define SD_TRACE_HIERARCHY_LRU_SET_H

#include "base/hash.h"
#include "base/util.h"

enum { SD_GROUP_WAYS = 8 };

/* These fit the vectors that every 64-bit processor has. */
typedef int16_t sd_way_lanes __attribute__((vector_size(16)));
typedef uint64_t sd_way_halves __attribute__((vector_size(16)));
typedef int8_t sd_way_bytes __attribute__((vector_size(8)));

typedef struct sd_way_group {
    sd_way_lanes tags;
    sd_way_lanes ages; /* INT16_MAX past the last way */
} sd_way_group;

typedef struct sd_lru_set {
    sd_way_group *groups;
    uint64_t *keys;
    size_t group_count;
    int16_t oldest; /* the ways, less one */
} sd_lru_set;

typedef struct sd_tagged_key {
    uint64_t key;
    int16_t tag;
} sd_tagged_key;

SD_INLINE sd_tagged_key sd_tag_key(uint64_t key) {
    return (sd_tagged_key){key, (int16_t)(key * SD_HASH_MULTIPLIER >> 49 | 1)};
}

static inline void sd_lru_set_clear(sd_lru_set set) {
    for (int way = 0; way < (int)set.group_count * SD_GROUP_WAYS; way++) {
        sd_way_group *group = &set.groups[way / SD_GROUP_WAYS];
        group->tags[way % SD_GROUP_WAYS] = 0;
        group->ages[way % SD_GROUP_WAYS] = (int16_t)(way <= set.oldest ? way : INT16_MAX);
    }
}

static inline bool sd_way_is_full(sd_lru_set set, size_t way) {
    return set.groups[way / SD_GROUP_WAYS].tags[way % SD_GROUP_WAYS] != 0;
}

SD_INLINE void sd_lru_set_prefetch(sd_lru_set set) {
    __builtin_prefetch(set.groups, 1);
    __builtin_prefetch(set.keys, 1);
    __builtin_prefetch(set.keys + set.oldest, 1);
}

/* The key's age; negative if it is absent. */
SD_INLINE int16_t sd_lru_set_find(sd_lru_set set, sd_tagged_key wanted) {
    for (size_t group = 0; group < set.group_count; group++) {
        sd_way_lanes same = set.groups[group].tags == wanted.tag;
        uint64_t matches = (uint64_t) __builtin_convertvector(same, sd_way_bytes);
        for (matches &= 0x0101010101010101U; matches != 0; matches &= matches - 1) {
            size_t lane = (size_t)__builtin_ctzll(matches) / 8;
            if (set.keys[group * SD_GROUP_WAYS + lane] == wanted.key)
                return set.groups[group].ages[lane];
        }
    }
    return -1;
}

SD_INLINE void sd_lru_set_refresh(sd_lru_set set, int16_t age) {
    for (sd_way_group *group = set.groups; group < set.groups + set.group_count; group++)
        group->ages = (group->ages - (group->ages < age)) & (group->ages != age);
}

SD_INLINE void sd_lru_set_replace_oldest(sd_lru_set set, sd_tagged_key incoming) {
    sd_way_lanes ways = {0, 1, 2, 3, 4, 5, 6, 7};
    sd_way_lanes victim = {0};
    for (sd_way_group *group = set.groups; group < set.groups + set.group_count; group++) {
        sd_way_lanes is_victim = group->ages == set.oldest;
        group->tags = (group->tags & ~is_victim) | (incoming.tag & is_victim);
        group->ages = (group->ages - (group->ages < set.oldest)) & ~is_victim;
        victim |= ways & is_victim;
        ways += SD_GROUP_WAYS;
    }
    /* The product sums the lanes, of which all but one are 0. */
    sd_way_halves halves = (sd_way_halves)victim;
    set.keys[(halves[0] | halves[1]) * 0x0001000100010001U >> 48] = incoming.key;
}

/* Makes the key the most recent, and returns whether it was there. */
SD_INLINE bool sd_lru_set_touch(sd_lru_set set, sd_tagged_key wanted) {
    int16_t age = sd_lru_set_find(set, wanted);
    if (age < 0)
        sd_lru_set_replace_oldest(set, wanted);
    else
        sd_lru_set_refresh(set, age);
    return age >= 0;
}

SD_INLINE void sd_lru_set_remove(sd_lru_set set, sd_tagged_key unwanted) {
    int16_t age = sd_lru_set_find(set, unwanted);
    for (sd_way_group *group = set.groups; age >= 0 && group < set.groups + set.group_count;
         group++) {
        sd_way_lanes is_removed = group->ages == age;
        sd_way_lanes is_older = (group->ages > age) & (group->ages <= set.oldest);
        group->tags &= ~is_removed;
        group->ages = ((group->ages + is_older) & ~is_removed) | (set.oldest & is_removed);
    }
}

#endif
