/* The `reference` engine: Olken's algorithm, written to be read.
 *
 * Each key has one node. A chained hash table finds the node by key. A search tree orders the
 * nodes by the time of their last reference and knows the weight of every subtree, so it can count
 * the keys referenced since: that count plus one is the distance. The tree is a treap, balanced by
 * random priorities. Keys weigh 1 each; objects with sizes weigh their bytes.
 *
 * For a real cache, an object that is referenced or removed leaves a hole of its weight in the
 * tree, and whatever is inserted uses up the newest holes.
 */
#include <stdlib.h>

#include "base/hash.h"
#include "base/limits.h"
#include "base/memory.h"
#include "base/util.h"
#include "engine/engine.h"

typedef struct node {
    uint64_t key;
    uint64_t time;
    struct node *next_in_chain;
    struct node *older;
    struct node *newer;
    uint64_t weight;
    uint64_t subtree_weight;
    uint32_t priority;
    enum { OBJECT, REMOVED_OBJECT, HOLE } kind;
    bool subtree_has_hole;
} node;

/* It holds the objects that fit in it, from the time `oldest` on. */
typedef struct small_cache {
    uint64_t oldest;
    uint64_t used;
} small_cache;

typedef struct chain {
    node *first;
} chain;

typedef struct reference_engine {
    sd_engine base;
    chain *chains;
    uint32_t chain_count;
    node *root;
    size_t key_count;
    uint64_t now;
    uint64_t hash_seed;
    uint64_t random_state;
    small_cache *small_caches;
} reference_engine;

static uint64_t weight_of(const node *tree) {
    return tree ? tree->subtree_weight : 0;
}

static bool has_hole(const node *tree) {
    return tree && tree->subtree_has_hole;
}

static node *recounted(node *tree) {
    tree->subtree_weight = weight_of(tree->older) + tree->weight + weight_of(tree->newer);
    tree->subtree_has_hole = tree->kind == HOLE || has_hole(tree->older) || has_hole(tree->newer);
    return tree;
}

/* One tree from two, where every node of `older` is older than every node of `newer`. */
static node *join(node *older, node *newer) {
    if (!older || !newer)
        return older ? older : newer;
    if (older->priority > newer->priority) {
        older->newer = join(older->newer, newer);
        return recounted(older);
    }
    newer->older = join(older, newer->older);
    return recounted(newer);
}

static node *without(node *tree, const node *unwanted) {
    if (tree == unwanted)
        return join(tree->older, tree->newer);
    if (unwanted->time < tree->time)
        tree->older = without(tree->older, unwanted);
    else
        tree->newer = without(tree->newer, unwanted);
    return recounted(tree);
}

static uint64_t weight_newer(const node *tree, uint64_t time) {
    if (!tree)
        return 0;
    if (tree->time <= time)
        return weight_newer(tree->newer, time);
    return weight_newer(tree->older, time) + tree->weight + weight_of(tree->newer);
}

/* The link that points to the key's node, or the NULL that ends its chain. */
static node **find(const reference_engine *engine, uint64_t key) {
    uint32_t index = sd_hash_to_range(sd_hash(key, engine->hash_seed), engine->chain_count);
    node **link = &engine->chains[index].first;
    while (*link && (*link)->key != key)
        link = &(*link)->next_in_chain;
    return link;
}

static void chain_all(reference_engine *engine, node *tree) {
    if (!tree)
        return;
    tree->next_in_chain = NULL;
    if (tree->kind != HOLE)
        *find(engine, tree->key) = tree;
    chain_all(engine, tree->older);
    chain_all(engine, tree->newer);
}

static stackdist_status rechain(reference_engine *engine, uint32_t count, stackdist_error *error) {
    free(engine->chains);
    SD_TRY(SD_ALLOCATE(engine->chains, count, error));
    engine->chain_count = count;
    chain_all(engine, engine->root);
    return STACKDIST_OK;
}

static void evict_oldest(reference_engine *engine) {
    node *oldest = engine->root;
    while (oldest->older)
        oldest = oldest->older;
    engine->root = without(engine->root, oldest);
    *find(engine, oldest->key) = oldest->next_in_chain;
    free(oldest);
    engine->key_count--;
}

/* The node is new, or has been taken out of the tree. */
static stackdist_status put_on_top(reference_engine *engine, node *top, uint64_t key,
                                   uint64_t weight, stackdist_error *error) {
    *top = (node){.key = key,
                  .time = ++engine->now,
                  .next_in_chain = top->next_in_chain,
                  .weight = weight,
                  .subtree_weight = weight,
                  .priority = (uint32_t)sd_random(&engine->random_state)};
    engine->root = join(engine->root, top);

    if (engine->key_count > engine->base.max_size)
        evict_oldest(engine);
    SD_TRY(sd_check_key_count(engine->key_count, error));
    if (engine->key_count > engine->chain_count)
        SD_TRY(rechain(engine, engine->chain_count * 2, error));
    return STACKDIST_OK;
}

static uint64_t distance_of(const reference_engine *engine, const node *own) {
    return own && own->kind == OBJECT ? weight_newer(engine->root, own->time) + own->weight
                                      : STACKDIST_INFINITE;
}

static stackdist_status refer(reference_engine *engine, uint64_t key, uint64_t weight,
                              uint64_t *distance, uint64_t *stored_weight, stackdist_error *error) {
    node **link = find(engine, key);
    *distance = distance_of(engine, *link);
    *stored_weight = *link ? (*link)->weight : 0;
    if (*link) {
        engine->root = without(engine->root, *link);
    } else {
        SD_TRY(SD_ALLOCATE(*link, 1, error));
        engine->key_count++;
    }
    return put_on_top(engine, *link, key, weight, error);
}

static node *with_hole_at(node *tree, const node *place) {
    if (tree == place)
        tree->kind = HOLE;
    else if (place->time < tree->time)
        with_hole_at(tree->older, place);
    else
        with_hole_at(tree->newer, place);
    return recounted(tree);
}

/* Takes `*weight` out of the newest holes, as far as they go. Empty ones go as they are met. */
static node *with_holes_filled(node *tree, uint64_t *weight) {
    if (!has_hole(tree) || *weight == 0)
        return tree;
    tree->newer = with_holes_filled(tree->newer, weight);
    uint64_t taken = tree->kind == HOLE ? SD_MIN(tree->weight, *weight) : 0;
    tree->weight -= taken;
    *weight -= taken;
    tree->older = with_holes_filled(tree->older, weight);
    if (tree->kind != HOLE || tree->weight > 0)
        return recounted(tree);
    node *rest = join(tree->older, tree->newer);
    free(tree);
    return rest;
}

static stackdist_status refer_with_holes(reference_engine *engine, uint64_t key, uint64_t weight,
                                         bool removes, stackdist_error *error) {
    node **link = find(engine, key);
    node *old = *link;
    node *own = NULL;
    SD_TRY(SD_ALLOCATE(own, 1, error));
    own->next_in_chain = old ? old->next_in_chain : NULL;
    *link = own;
    if (!old) {
        engine->key_count++;
    } else if (old->weight > 0) {
        with_hole_at(engine->root, old);
    } else {
        engine->root = without(engine->root, old);
        free(old);
    }
    uint64_t unplaced = weight;
    engine->root = with_holes_filled(engine->root, &unplaced);
    SD_TRY(put_on_top(engine, own, key, weight, error));
    own->kind = removes ? REMOVED_OBJECT : OBJECT;
    return STACKDIST_OK;
}

static const node *first_from(const node *tree, uint64_t time) {
    if (!tree)
        return NULL;
    const node *found = first_from(tree->time < time ? tree->newer : tree->older, time);
    return found || tree->time < time ? found : tree;
}

/* For a request that has been put on top of the stack. `old` is a copy of its key's node from
 * before. Returns whether it hit. */
static bool serve(const reference_engine *engine, small_cache *cache, uint64_t capacity, node old,
                  uint64_t size) {
    bool hit = old.kind == OBJECT && old.time >= cache->oldest && old.weight <= capacity;
    cache->used += (size <= capacity ? size : 0) - (hit ? old.weight : 0);
    while (cache->used > capacity) {
        const node *victim = first_from(engine->root, cache->oldest);
        cache->used -= victim->kind == OBJECT && victim->weight <= capacity ? victim->weight : 0;
        cache->oldest = victim->time + 1;
    }
    return hit;
}

static stackdist_status push_requests(sd_engine *base, const sd_requests *requests,
                                      uint64_t *distances, uint64_t *stored_sizes,
                                      sd_hit_counts *further, stackdist_error *error) {
    reference_engine *engine = (reference_engine *)base;
    if (!engine->small_caches)
        SD_TRY(SD_ALLOCATE(engine->small_caches, further->size_count, error));
    for (size_t i = 0; i < requests->count; i++) {
        const sd_requests one = sd_some_requests(requests, i, 1);
        const node *found = *find(engine, requests->keys[i]);
        const node old = found ? *found : (node){.kind = REMOVED_OBJECT};
        distances[i] = distance_of(engine, found);
        stored_sizes[i] = old.weight;
        SD_TRY(refer_with_holes(engine, requests->keys[i], requests->sizes[i],
                                one.actions && *one.actions == SD_REMOVE, error));
        for (size_t each = 0; each < further->size_count; each++) {
            uint64_t capacity = further->sizes[each];
            if (serve(engine, &engine->small_caches[each], capacity, old, requests->sizes[i]) &&
                distances[i] > capacity)
                sd_count_hits(further, each, 1, &one, &(sd_hit_mask){1});
        }
    }
    base->key_count = engine->key_count;
    return STACKDIST_OK;
}

static stackdist_status push(sd_engine *base, const uint64_t *keys, size_t count,
                             uint64_t *distances, stackdist_error *error) {
    for (size_t i = 0; i < count; i++) {
        uint64_t distance = 0;
        uint64_t stored_weight = 0;
        SD_TRY(refer((reference_engine *)base, keys[i], 1, &distance, &stored_weight, error));
        size_t bin = distance == STACKDIST_INFINITE ? 0 : distance;
        SD_TRY(sd_histogram_open(&base->histogram, 1, bin, error));
        sd_histogram_bins(&base->histogram)[bin]++;
        if (distances)
            distances[i] = distance;
    }
    return STACKDIST_OK;
}

static stackdist_status push_objects(sd_engine *base, const uint64_t *keys, const uint64_t *sizes,
                                     size_t count, uint64_t *distances, uint64_t *stored_sizes,
                                     stackdist_error *error) {
    for (size_t i = 0; i < count; i++)
        SD_TRY(refer((reference_engine *)base, keys[i], sizes[i], &distances[i], &stored_sizes[i],
                     error));
    return STACKDIST_OK;
}

static stackdist_status start(sd_engine *base, const stackdist_profiler_options *options,
                              stackdist_error *error) {
    (void)options;
    reference_engine *engine = (reference_engine *)base;
    engine->hash_seed = sd_unpredictable_seed();
    engine->random_state = sd_unpredictable_seed();
    return rechain(engine, 64, error);
}

static void free_tree(node *tree) {
    if (!tree)
        return;
    free_tree(tree->older);
    free_tree(tree->newer);
    free(tree);
}

static void stop(sd_engine *base) {
    reference_engine *engine = (reference_engine *)base;
    free_tree(engine->root);
    free(engine->chains);
    free(engine->small_caches);
}

const sd_engine_kind sd_reference_engine = {
    .name = "reference",
    .supports =
        SD_SAMPLING | SD_BYTE_CURVES | SD_EXACT_DISTANCES | SD_KEY_VALUE_CACHE | SD_SIMULATION,
    .state_size = sizeof(reference_engine),
    .start = start,
    .push = push,
    .push_objects = push_objects,
    .push_requests = push_requests,
    .by_bytes = &sd_reference_engine,
    .stop = stop,
};
