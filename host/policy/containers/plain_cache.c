#include "policy/containers/plain_cache.h"

#include <stdlib.h>

#include "base/util.h"

void sd_unlist(sd_plain_cache *cache, sd_entry *entry) {
    if (!entry->list)
        return;
    sd_entry_list *list = &cache->lists[entry->list];
    *(entry->older ? &cache->entries[entry->older].newer : &list->oldest) = entry->newer;
    *(entry->newer ? &cache->entries[entry->newer].older : &list->newest) = entry->older;
    list->weight -= entry->size;
    cache->used -= entry->is_ghost ? 0 : entry->size;
    if (&cache->entries[cache->hand] == entry)
        cache->hand = entry->newer;
    entry->list = 0;
}

static void link_last(sd_plain_cache *cache, sd_entry *entry, uint32_t number, bool as_ghost) {
    sd_unlist(cache, entry);
    sd_entry_list *list = &cache->lists[number];
    const uint32_t own = (uint32_t)(entry - cache->entries);
    entry->older = list->newest;
    entry->newer = 0;
    entry->list = number;
    entry->is_ghost = as_ghost;
    *(list->newest ? &cache->entries[list->newest].newer : &list->oldest) = own;
    list->newest = own;
    list->weight += entry->size;
    cache->used += as_ghost ? 0 : entry->size;
    cache->highest_list = SD_MAX(cache->highest_list, number);
}

void sd_append(sd_plain_cache *cache, sd_entry *entry, uint32_t list) {
    link_last(cache, entry, list, false);
}

void sd_append_ghost(sd_plain_cache *cache, sd_entry *entry, uint32_t list, uint64_t most) {
    sd_unlist(cache, entry);
    if (entry->size <= most)
        link_last(cache, entry, list, true);
    while (cache->lists[list].weight > most)
        sd_unlist(cache, sd_oldest_entry(cache, list));
}

void sd_make_room(sd_plain_cache *cache, uint64_t size, void (*evict)(sd_plain_cache *cache)) {
    while (cache->used + size > cache->limits.capacity)
        evict(cache);
}

void sd_admit(sd_plain_cache *cache, sd_entry *entry, uint64_t size, uint32_t list,
              void (*evict)(sd_plain_cache *cache)) {
    sd_make_room(cache, size, evict);
    entry->size = size;
    sd_append(cache, entry, list);
}

static bool is_resident(const sd_entry *entry) {
    return entry->list && !entry->is_ghost;
}

static void expire(sd_plain_cache *cache, uint64_t time) {
    cache->now = SD_MAX(cache->now, time);
    while (cache->deadlines.count > 0 && cache->deadlines.entries->key <= cache->now) {
        sd_entry *entry = &cache->entries[sd_heap_take(&cache->deadlines).value];
        if (is_resident(entry) && entry->deadline <= cache->now)
            sd_unlist(cache, entry);
    }
}

static void refer(sd_plain_cache *cache, const sd_plain_rules *rules, sd_entry *entry,
                  uint64_t size) {
    if (!is_resident(entry)) {
        rules->miss(cache, entry, size);
        return;
    }
    cache->used += size - entry->size;
    cache->lists[entry->list].weight += size - entry->size;
    entry->size = size;
    rules->hit(cache, entry);
    sd_make_room(cache, 0, rules->evict);
}

static stackdist_status make_room(sd_plain_cache *cache, const sd_numbered *requests,
                                  stackdist_error *error) {
    enum { USUAL_LISTS = 8 };
    size_t lists = cache->highest_list + requests->requests.count + USUAL_LISTS;
    cache->entry_count = requests->key_count + 1;
    SD_TRY(sd_pages_grow(&cache->entry_pages, cache->entry_count * sizeof(sd_entry), error));
    SD_TRY(sd_pages_grow(&cache->list_pages, lists * sizeof(sd_entry_list), error));
    cache->entries = cache->entry_pages.data;
    cache->lists = cache->list_pages.data;
    return STACKDIST_OK;
}

stackdist_status sd_serve_plainly(sd_plain_cache *cache, const sd_plain_rules *rules,
                                  const sd_numbered *requests, sd_hit_mask *hits,
                                  stackdist_error *error) {
    const sd_requests *in = &requests->requests;
    const sd_cache_limits *limits = &cache->limits;
    SD_TRY(make_room(cache, requests, error));
    for (size_t i = 0; i < in->count; i++) {
        const uint32_t number = requests->ids[i] + 1;
        const uint64_t size = limits->by_bytes ? in->sizes[i] : 1;
        const sd_action action = in->actions ? in->actions[i] : SD_REFER;
        sd_entry *entry = &cache->entries[number];
        if (limits->fill_ttl)
            expire(cache, in->times[i]);
        hits[i] = is_resident(entry);
        if (action == SD_REMOVE || size > limits->largest_object) {
            sd_unlist(cache, entry);
            continue;
        }
        refer(cache, rules, entry, size);
        if (limits->fill_ttl && (!hits[i] || action == SD_STORE)) {
            entry->deadline = sd_saturating_sum(cache->now, limits->fill_ttl);
            SD_TRY(sd_heap_add(&cache->deadlines, (sd_heap_entry){entry->deadline, number}, error));
        }
    }
    return STACKDIST_OK;
}

void sd_plain_cache_release(sd_plain_cache *cache) {
    sd_pages_release(&cache->entry_pages);
    sd_pages_release(&cache->list_pages);
    free(cache->deadlines.entries);
}
