#include "support/store.h"

#include <inttypes.h>

static store_request draw_request(uint64_t *seed, size_t keys, uint64_t time) {
    store_request made = {time, draw(seed, 1 + draw(seed, keys)),
                          .group = draw(seed, STORE_GROUPS)};
    uint64_t kind = draw(seed, 20);
    made.operation = kind < 14 ? GET : kind < 18 ? SET : kind < 19 ? INCR : DELETE;
    uint64_t change = draw(seed, 40);
    made.size = change == 0   ? draw(seed, 3) * draw(seed, 1500)
                : change < 10 ? draw(seed, 100)
                              : 10 + made.key * 37 % 90;
    made.ttl = made.operation == SET ? draw(seed, 3) * draw(seed, keys / 4 + 2) : 0;
    return made;
}

store_load make_store_load(uint64_t seed, size_t count, size_t keys) {
    static const char *const operations[] = {"get", "set", "incr", "delete"};
    static store_request *requests;
    free(requests);
    requests = calloc(count, sizeof *requests);
    FILE *file = fopen("t", "w");
    fputs("time,key,op,size,ttl,tenant\n", file);
    uint64_t time = 100;
    for (store_request *each = requests; each < requests + count; each++) {
        time += draw(&seed, 4) == 0;
        *each = draw_request(&seed, keys, time);
        fprintf(file, "%" PRIu64 ",%zu,%s,%" PRIu64 ",%" PRIu64 ",g%zu\n", time, each->key,
                operations[each->operation], each->size, each->ttl, each->group);
    }
    fclose(file);
    return (store_load){count, keys, requests};
}

typedef struct stored {
    uint64_t used_at; /* 0 if it is not cached */
    uint64_t size;
    uint64_t deadline;
} stored;

static void evict_to_fit(stored *objects, size_t keys, uint64_t capacity) {
    for (;;) {
        uint64_t used = 0;
        stored *oldest = NULL;
        for (stored *each = objects; each < objects + keys; each++) {
            used += each->used_at ? each->size : 0;
            if (each->used_at && (!oldest || each->used_at < oldest->used_at))
                oldest = each;
        }
        if (!oldest || used <= capacity)
            return;
        oldest->used_at = 0;
    }
}

static uint64_t next_deadline(store_cache cache, const store_request *request, uint64_t deadline) {
    bool writes = cache.is_key_value && request->operation != GET;
    if (cache.fill_ttl)
        return writes || !request->hit ? request->time + cache.fill_ttl : deadline;
    if (!writes || request->operation == INCR)
        return deadline;
    return request->ttl ? request->time + request->ttl : 0;
}

void simulate_store(store_load load, store_cache cache) {
    stored caches[STORE_GROUPS][MOST_STORE_KEYS] = {0};
    for (size_t i = 0; i < load.count; i++) {
        store_request *request = &load.requests[i];
        stored *objects = caches[cache.separate ? request->group : 0];
        if (request->operation == DELETE && !cache.is_key_value)
            continue;
        for (stored *each = objects; each < objects + load.keys; each++)
            if (each->deadline && each->deadline <= request->time)
                *each = (stored){0};
        stored *own = &objects[request->key];
        request->hit = own->used_at != 0;
        own->deadline = next_deadline(cache, request, own->deadline);
        own->size = cache.by_bytes ? request->size + cache.overhead : 1;
        own->used_at = request->operation == DELETE || own->size > cache.capacity ? 0 : i + 1;
        evict_to_fit(objects, load.keys, cache.capacity);
    }
}
