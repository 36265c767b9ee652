/* nbody DATA_ORDER COMPUTATION_ORDER ALLOCATOR [PARTICLES]
 *
 * One step of short-range forces: particles at random places in a cube, and a list of the pairs
 * within a cut-off. The arguments change only where the particles lie in memory and the order of
 * the list, so every variant makes the same number of references. Only the loop over the list is
 * recorded, and not the reordering. The forces are checked against a sum over all pairs. */
#include <math.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define NOT_RECORDED __attribute__((no_sanitize("thread"), noinline))

enum { AXES = 3, NEIGHBOURS = 24, CURVE_BITS = 10, PARTICLES_IN_BLOCK = 128, PAGE = 4096 };

enum { DATA_AS_GIVEN, DATA_BY_FIRST_TOUCH, DATA_BY_CURVE };
enum { PAIRS_AS_GIVEN, PAIRS_BY_CURVE, PAIRS_BY_BLOCK };
enum { FROM_MALLOC, FROM_POOL };

static const char *const data_orders[] = {"original", "first-touch", "curve", NULL};
static const char *const computation_orders[] = {"original", "curve", "blocking", NULL};
static const char *const allocators[] = {"malloc", "pool", NULL};

typedef struct particle {
    float position[AXES];
    float force[AXES];
} particle;

typedef struct interaction {
    particle *first;
    particle *second;
} interaction;

/* One particle, or a pair, by number; and what it is sorted by. */
typedef struct entry {
    uint64_t key;
    uint32_t first;
    uint32_t second;
} entry;

typedef struct problem {
    uint32_t count;
    float cutoff_squared;
    particle *given; /* these three are by particle number */
    uint32_t *rank;  /* in memory */
    particle **placed;
    entry *pairs;
    size_t pair_count;
} problem;

__attribute__((noinline)) static void add_forces(const interaction *list, size_t count,
                                                 float cutoff_squared) {
    for (size_t i = 0; i < count; i++) {
        particle *first = list[i].first;
        particle *second = list[i].second;
        float apart[AXES];
        float strength = cutoff_squared;
        for (int axis = 0; axis < AXES; axis++) {
            apart[axis] = first->position[axis] - second->position[axis];
            strength -= apart[axis] * apart[axis];
        }
        for (int axis = 0; axis < AXES; axis++) {
            first->force[axis] += strength * apart[axis];
            second->force[axis] -= strength * apart[axis];
        }
    }
}

NOT_RECORDED static void *whole_pages(size_t bytes) {
    void *memory = aligned_alloc(PAGE, (bytes / PAGE + 1) * PAGE);
    if (!memory)
        abort();
    return memory;
}

/* Positive within the cut-off. */
NOT_RECORDED static float strength_between(const problem *all, uint32_t first, uint32_t second) {
    float strength = all->cutoff_squared;
    for (int axis = 0; axis < AXES; axis++) {
        float apart = all->given[first].position[axis] - all->given[second].position[axis];
        strength -= apart * apart;
    }
    return strength;
}

NOT_RECORDED static void scatter_particles(problem *all) {
    uint64_t random = 1;
    float cutoff = cbrtf(NEIGHBOURS / (4.19F * (float)all->count));
    all->cutoff_squared = cutoff * cutoff;
    all->given = whole_pages(all->count * sizeof *all->given);
    for (uint32_t i = 0; i < all->count; i++) {
        for (int axis = 0; axis < AXES; axis++) {
            random = random * 6364136223846793005U + 1442695040888963407U;
            all->given[i].position[axis] = (float)(random >> 40) / 0x1p24F;
            all->given[i].force[axis] = 0;
        }
    }
}

NOT_RECORDED static void list_pairs(problem *all) {
    size_t room = (size_t)all->count * NEIGHBOURS;
    all->pairs = whole_pages(room * sizeof *all->pairs);
    for (uint32_t first = 0; first < all->count; first++)
        for (uint32_t second = first + 1; second < all->count && all->pair_count < room; second++)
            if (strength_between(all, first, second) > 0)
                all->pairs[all->pair_count++] = (entry){0, first, second};
}

/* The space-filling curve is Morton's, which interleaves the bits of the coordinates. */
NOT_RECORDED static uint64_t place_on_curve(const particle *own) {
    uint64_t place = 0;
    for (int bit = CURVE_BITS - 1; bit >= 0; bit--)
        for (int axis = 0; axis < AXES; axis++)
            place = place << 1 | ((uint32_t)(own->position[axis] * (1 << CURVE_BITS)) >> bit & 1);
    return place;
}

/* Equal keys keep the given order. */
NOT_RECORDED static int by_key(const void *left, const void *right) {
    const entry *a = left;
    const entry *b = right;
    if (a->key != b->key)
        return a->key < b->key ? -1 : 1;
    if (a->first != b->first)
        return a->first < b->first ? -1 : 1;
    return (a->second > b->second) - (a->second < b->second);
}

NOT_RECORDED static void order_data(problem *all, int order) {
    entry *particles = whole_pages(all->count * sizeof *particles);
    for (uint32_t i = 0; i < all->count; i++)
        particles[i] =
            (entry){order == DATA_BY_CURVE ? place_on_curve(&all->given[i]) : UINT64_MAX, i, 0};
    for (size_t i = all->pair_count; order == DATA_BY_FIRST_TOUCH && i-- > 0;) {
        particles[all->pairs[i].first].key = 2 * i;
        particles[all->pairs[i].second].key = 2 * i + 1;
    }
    qsort(particles, all->count, sizeof *particles, by_key);
    for (uint32_t i = 0; i < all->count; i++)
        all->rank[particles[i].first] = i;
    free(particles);
}

/* A block is a run of particles in memory, so blocking depends on the order of the data. */
NOT_RECORDED static void order_pairs(problem *all, int order) {
    for (entry *pair = all->pairs; pair < all->pairs + all->pair_count; pair++) {
        uint64_t first = order == PAIRS_BY_CURVE ? place_on_curve(&all->given[pair->first])
                                                 : all->rank[pair->first] / PARTICLES_IN_BLOCK;
        uint64_t second = order == PAIRS_BY_CURVE ? place_on_curve(&all->given[pair->second])
                                                  : all->rank[pair->second] / PARTICLES_IN_BLOCK;
        pair->key = first < second ? first << 32 | second : second << 32 | first;
    }
    qsort(all->pairs, all->pair_count, sizeof *all->pairs, by_key);
}

/* malloc puts a header beside each particle, and the pool packs them with nothing between. */
NOT_RECORDED static void place_particles(problem *all, int allocator) {
    particle **by_rank = whole_pages(all->count * sizeof(particle *));
    particle *pool = allocator == FROM_POOL ? whole_pages(all->count * sizeof *pool) : NULL;
    for (uint32_t i = 0; i < all->count; i++) {
        by_rank[i] = pool ? pool + i : malloc(sizeof(particle));
        if (!by_rank[i])
            abort();
    }
    all->placed = whole_pages(all->count * sizeof(particle *));
    for (uint32_t i = 0; i < all->count; i++) {
        all->placed[i] = by_rank[all->rank[i]];
        *all->placed[i] = all->given[i];
    }
    free(by_rank);
}

NOT_RECORDED static bool forces_are_right(const problem *all) {
    float tolerance = 1e-4F * all->cutoff_squared * sqrtf(all->cutoff_squared);
    for (uint32_t i = 0; i < all->count; i++) {
        float force[AXES] = {0};
        for (uint32_t other = 0; other < all->count; other++) {
            float strength = strength_between(all, i, other);
            for (int axis = 0; strength > 0 && axis < AXES; axis++)
                force[axis] +=
                    strength * (all->given[i].position[axis] - all->given[other].position[axis]);
        }
        for (int axis = 0; axis < AXES; axis++)
            if (!(fabsf(force[axis] - all->placed[i]->force[axis]) <= tolerance))
                return false;
    }
    return true;
}

/* -1 if it is not among the names. */
NOT_RECORDED static int find_name(const char *const *names, const char *name) {
    for (int i = 0; names[i]; i++)
        if (strcmp(names[i], name) == 0)
            return i;
    return -1;
}

NOT_RECORDED int main(int argc, char **argv) {
    int data_order = argc > 3 ? find_name(data_orders, argv[1]) : -1;
    int pair_order = argc > 3 ? find_name(computation_orders, argv[2]) : -1;
    int allocator = argc > 3 ? find_name(allocators, argv[3]) : -1;
    long count = argc > 4 ? strtol(argv[4], NULL, 10) : 4096;
    if (data_order < 0 || pair_order < 0 || allocator < 0 || count < 2 || count > 1 << 16) {
        fputs("usage: nbody original|first-touch|curve original|curve|blocking malloc|pool "
              "[PARTICLES, from 2 to 65536]\n",
              stderr);
        return 2;
    }
    static problem all;
    all.count = (uint32_t)count;
    all.rank = whole_pages(all.count * sizeof *all.rank);
    scatter_particles(&all);
    list_pairs(&all);
    /* First touch follows the final order of the pairs, unless that depends on the data's. */
    if (pair_order == PAIRS_BY_CURVE)
        order_pairs(&all, pair_order);
    order_data(&all, data_order);
    if (pair_order == PAIRS_BY_BLOCK)
        order_pairs(&all, pair_order);
    place_particles(&all, allocator);
    interaction *list = whole_pages(all.pair_count * sizeof *list);
    for (size_t i = 0; i < all.pair_count; i++)
        list[i] = (interaction){all.placed[all.pairs[i].first], all.placed[all.pairs[i].second]};
    add_forces(list, all.pair_count, all.cutoff_squared);
    free(list);
    return !forces_are_right(&all);
}
