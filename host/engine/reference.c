/* The `reference` engine: Olken's algorithm, written to be read.
 *
 * Each key has one node. A chained hash table finds the node by key. A search tree orders the
 * nodes by the time of their last reference and knows the weight of every subtree, so it can count
 * the keys referenced since: that count plus one is the distance. The tree is a treap, balanced by
 * random priorities. Keys weigh 1 each; objects with sizes weigh their bytes.
 */
#include <stdlib.h>

#include "base/hash.h"
#include "base/limits.h"
#include "base/memory.h"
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
} node;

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
} reference_engine;

static uint64_t weight_of(const node *tree) {
    return tree ? tree->subtree_weight : 0;
}

static node *recounted(node *tree) {
    tree->subtree_weight = weight_of(tree->older) + tree->weight + weight_of(tree->newer);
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

static stackdist_status refer(reference_engine *engine, uint64_t key, uint64_t weight,
                              uint64_t *distance, uint64_t *stored_weight, stackdist_error *error) {
    node **link = find(engine, key);
    if (*link) {
        *stored_weight = (*link)->weight;
        *distance = weight_newer(engine->root, (*link)->time) + *stored_weight;
        engine->root = without(engine->root, *link);
    } else {
        *stored_weight = 0;
        *distance = STACKDIST_INFINITE;
        SD_TRY(SD_ALLOCATE(*link, 1, error));
        engine->key_count++;
    }
    **link = (node){.key = key,
                    .time = ++engine->now,
                    .next_in_chain = (*link)->next_in_chain,
                    .weight = weight,
                    .subtree_weight = weight,
                    .priority = (uint32_t)sd_random(&engine->random_state)};
    engine->root = join(engine->root, *link);

    if (engine->key_count > engine->base.max_size)
        evict_oldest(engine);
    SD_TRY(sd_check_key_count(engine->key_count, error));
    if (engine->key_count > engine->chain_count)
        SD_TRY(rechain(engine, engine->chain_count * 2, error));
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
}

const sd_engine_kind sd_reference_engine = {
    .name = "reference",
    .supports = SD_SAMPLING | SD_BYTE_CURVES | SD_EXACT_DISTANCES,
    .state_size = sizeof(reference_engine),
    .start = start,
    .push = push,
    .push_objects = push_objects,
    .by_bytes = &sd_reference_engine,
    .stop = stop,
};
