/* A binary search for every interval's size at once, in O(intervals * log sizes).
 *
 * What one size accepts, every larger size does. So a greedy packing at the middle size splits the
 * problem in two. Smaller sizes never accept the rejected intervals, and can forget them. Larger
 * sizes always accept the accepted ones, and keep only the load that they put on each moment. Each
 * half then merges the moments between its own intervals' ends into one, with their greatest load.
 */
#include "engine/opt/packing.h"

#include <math.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "engine/opt/bit_tree.h"

enum { SMALLER, LARGER };
enum { LOOK_AHEAD = 16, TASKS_PER_THREAD = 6, LEAST_SHARED = 1 << 12, WIDE_RANGE = 6 };

/* Intervals whose sizes are all from `low` to `high`. */
typedef struct problem {
    uint32_t low;
    uint32_t high;
    size_t count;
    size_t uncounted;
    size_t moments;
    const sd_interval *intervals;
    const uint32_t *loads;
    void *memory;
} problem;

/* Between one interval's end and the next, only the least room from each moment on matters. Gives
 * the first moment of each such stretch that room, and each other what it adds. `tokens` is zero.
 */
static void count_room(const problem *whole, uint32_t places, uint32_t *restrict tokens,
                       uint64_t *restrict bits) {
    for (size_t i = 0; i < whole->count; i++)
        tokens[whole->intervals[i].end] = UINT32_MAX;
    size_t end = whole->intervals[whole->count - 1].end;
    uint32_t later_room = 0;
    uint64_t word = 0;
    for (size_t moment = end; moment-- > 0;) {
        uint32_t ends_here = tokens[moment + 1];
        uint32_t room = SD_MIN(places - whole->loads[moment], later_room | ends_here);
        uint32_t added = later_room - (room & ~ends_here);
        tokens[moment + 1] = added;
        word = word << 1 | (uint64_t)((added & ~ends_here) != 0);
        bits[(moment + 1) / 64] = word << (moment + 1) % 64;
        later_room = room;
    }
    tokens[0] = later_room;
}

/* A free place is a token at the moment since which it has been free. An interval takes the latest
 * token that is early enough. `tokens` and `words` are zero. */
static void pack(const problem *whole, uint32_t places, uint32_t *tokens, uint64_t *words,
                 uint8_t *sides) {
    count_room(whole, places, tokens, words);
    const sd_bit_tree free_since = sd_bit_tree_over(words, whole->moments + 1);
    uint32_t held = 0;
    for (size_t i = 0, stretch = 0; i < whole->count; stretch = whole->intervals[i++].end) {
        __builtin_prefetch(
            &tokens[whole->intervals[SD_MIN(i + LOOK_AHEAD, whole->count - 1)].first]);
        uint32_t room = tokens[stretch];
        tokens[stretch] = room - held;
        sd_bit_tree_add_if(&free_since, stretch, room > held);
        while (held > room) {
            size_t latest = sd_bit_tree_latest(&free_since, stretch);
            uint32_t taken = SD_MIN(tokens[latest], held - room);
            held -= taken;
            sd_bit_tree_remove_if(&free_since, latest, (tokens[latest] -= taken) == 0);
        }
        held = places - whole->loads[whole->intervals[i].end - 1];
        size_t latest = sd_bit_tree_latest(&free_since, whole->intervals[i].first);
        sides[i] = latest == SD_NO_POSITION ? LARGER : SMALLER;
        if (latest != SD_NO_POSITION) {
            held--;
            sd_bit_tree_remove_if(&free_since, latest, --tokens[latest] == 0);
        }
    }
}

/* For 32 moments: which begin a moment of one half, and how many before them do. */
typedef struct boundaries {
    uint32_t bits;
    uint32_t before;
} boundaries;

typedef struct splitting {
    const problem *whole;
    uint8_t *sides;
    uint32_t *load_changes;
    boundaries (*marks)[2];
    problem *halves;
} splitting;

static void mark_boundaries(const splitting *at) {
    const problem *whole = at->whole;
    size_t larger = 0;
    memset(at->load_changes, 0, whole->moments * sizeof *at->load_changes);
    for (size_t i = 0; i < whole->count; i++) {
        sd_interval own = whole->intervals[i];
        unsigned side = at->sides[i];
        at->marks[own.first / 32][side].bits |= 1U << own.first % 32;
        at->marks[own.end / 32][side].bits |= 1U << own.end % 32;
        at->load_changes[own.first] += side == SMALLER;
        at->load_changes[own.end] -= side == SMALLER;
        larger += side;
    }
    at->halves[SMALLER].count = whole->count - larger;
    at->halves[LARGER].count = larger;
    for (size_t i = 0; i < whole->uncounted; i++)
        at->halves[at->sides[i]].uncounted++;
    for (size_t word = 0; word <= whole->moments / 32; word++) {
        for (size_t side = 0; side < 2; side++) {
            at->marks[word][side].before = (uint32_t)at->halves[side].moments;
            at->halves[side].moments += sd_count_bits(at->marks[word][side].bits);
        }
    }
}

SD_INLINE uint32_t merged_moment(const splitting *at, size_t side, uint32_t moment) {
    boundaries own = at->marks[moment / 32][side];
    return own.before + sd_count_bits(own.bits & ((1U << moment % 32) - 1));
}

static bool fill_halves(const splitting *at) {
    const problem *whole = at->whole;
    sd_interval *intervals[2];
    uint32_t *loads[2];
    for (size_t side = 0; side < 2; side++) {
        problem *half = &at->halves[side];
        half->memory =
            malloc(half->count * sizeof(sd_interval) + (half->moments + 1) * sizeof(uint32_t));
        if (!half->memory)
            return false;
        half->intervals = intervals[side] = half->memory;
        /* The first and last words take the moments outside all the boundaries. */
        loads[side] = (uint32_t *)(intervals[side] + half->count);
        half->loads = loads[side] + 1;
        half->moments -= half->count > 0;
    }
    for (size_t i = 0; i < whole->count; i++) {
        size_t side = at->sides[i];
        *intervals[side]++ = (sd_interval){merged_moment(at, side, whole->intervals[i].first),
                                           merged_moment(at, side, whole->intervals[i].end)};
    }
    uint32_t accepted = 0;
    uint32_t greatest[2] = {0};
    uint32_t peak[2] = {0};
    for (size_t moment = 0; moment < whole->moments; moment++) {
        accepted += at->load_changes[moment];
        for (size_t side = 0; side < 2; side++) {
            uint32_t load = whole->loads[moment] + (side == LARGER ? accepted : 0);
            uint32_t begins = at->marks[moment / 32][side].bits >> moment % 32 & 1;
            greatest[side] = SD_MAX(greatest[side] & (begins - 1), load);
            peak[side] = SD_MAX(peak[side], load);
            loads[side] += begins;
            *loads[side] = greatest[side];
        }
    }
    /* All fit with a place for each above the peak, and the accepted ones fit within the new peak.
     */
    at->halves[SMALLER].high = SD_MIN(at->halves[SMALLER].high, peak[LARGER] + 1);
    for (size_t side = 0; side < 2; side++) {
        problem *half = &at->halves[side];
        half->high = (uint32_t)SD_MIN(half->high, peak[side] + half->count + 1);
    }
    return true;
}

/* Real traces have mostly short distances, so a wide range is cut nearer its low end. */
static uint32_t middle_size(const problem *whole) {
    if (whole->high / WIDE_RANGE > whole->low)
        return (uint32_t)sqrt((double)whole->low * whole->high);
    return whole->low + (whole->high - whole->low) / 2;
}

/* Frees the whole. Even after a failure, the halves are to be freed. */
static bool split(problem *whole, problem halves[static 2]) {
    uint32_t middle = middle_size(whole);
    halves[SMALLER] = (problem){.low = whole->low, .high = middle};
    halves[LARGER] = (problem){.low = middle + 1, .high = whole->high};
    size_t tree_words = sd_bit_tree_words(whole->moments + 1);
    size_t mark_words = 2 * (whole->moments / 32 + 1);
    size_t token_words = whole->moments / 2 + 1;
    uint64_t *words =
        calloc(tree_words + mark_words + token_words + whole->count / 8 + 1, sizeof *words);
    bool done = false;
    if (words) {
        splitting at = {.whole = whole,
                        .marks = (boundaries(*)[2])(words + tree_words),
                        .load_changes = (uint32_t *)(words + tree_words + mark_words),
                        .sides = (uint8_t *)(words + tree_words + mark_words + token_words),
                        .halves = halves};
        pack(whole, middle - 1, at.load_changes, words, at.sides);
        mark_boundaries(&at);
        done = fill_halves(&at);
    }
    free(words);
    free(whole->memory);
    return done;
}

static bool solve(problem *whole, uint32_t *bins) {
    if (whole->count > whole->uncounted && whole->low < whole->high) {
        problem halves[2];
        if (!split(whole, halves)) {
            free(halves[SMALLER].memory);
            free(halves[LARGER].memory);
            return false;
        }
        bool first_solved = solve(&halves[SMALLER], bins);
        return solve(&halves[LARGER], bins) && first_solved;
    }
    bins[whole->low] += (uint32_t)(whole->count - whole->uncounted);
    free(whole->memory);
    return true;
}

/* Threads split the large problems until all are small, and then solve those. Problems have
 * different bins. */
typedef struct generation {
    problem *problems;
    problem *halves;
    size_t largest_small;
    bool all_small;
    uint32_t *bins;
    atomic_bool failed;
} generation;

static bool is_large(const generation *job, const problem *own) {
    return own->count > job->largest_small && own->low < own->high;
}

static void advance(void *context, size_t task, size_t worker) {
    (void)worker;
    generation *job = context;
    problem *own = &job->problems[task];
    if (!job->all_small && !is_large(job, own))
        job->halves[2 * task] = *own;
    else if (!(job->all_small ? solve(own, job->bins) : split(own, job->halves + 2 * task)))
        atomic_store(&job->failed, true);
}

static int largest_first(const void *a, const void *b) {
    return sd_compare_numbers(&(uint64_t){((const problem *)b)->count},
                              &(uint64_t){((const problem *)a)->count});
}

stackdist_status sd_count_packing_sizes(const sd_interval *intervals, size_t count,
                                        size_t uncounted, uint32_t deepest, uint32_t *bins,
                                        sd_pool *pool, stackdist_error *error) {
    if (count == uncounted)
        return STACKDIST_OK;
    generation job = {.largest_small =
                          SD_MAX(count / (TASKS_PER_THREAD * sd_pool_size(pool)), LEAST_SHARED)};
    job.bins = bins;
    size_t moments = intervals[count - 1].end;
    SD_TRY(SD_ALLOCATE(job.problems, 1, error));
    uint32_t *no_loads = calloc(moments, sizeof *no_loads);
    job.problems[0] =
        (problem){2, deepest, count, uncounted, moments, intervals, no_loads, no_loads};
    job.failed = !no_loads;
    size_t open = 1;
    while (open > 0 && !job.failed) {
        job.halves = calloc(2 * open, sizeof *job.halves);
        if (!job.halves)
            break;
        qsort(job.problems, open, sizeof *job.problems, largest_first);
        job.all_small = true;
        for (size_t i = 0; i < open; i++)
            job.all_small &= !is_large(&job, &job.problems[i]);
        sd_pool_run(pool, advance, &job, open);
        free(job.problems);
        job.problems = job.halves;
        size_t made = 2 * open;
        open = 0;
        for (size_t i = 0; i < made; i++)
            if (job.problems[i].memory)
                job.problems[open++] = job.problems[i];
    }
    for (size_t i = 0; i < open; i++)
        free(job.problems[i].memory);
    free(job.problems);
    if (open > 0 || job.failed)
        return SD_FAIL(error, STACKDIST_ERROR_MEMORY, "out of memory for opt, on %zu reuses",
                       count);
    return STACKDIST_OK;
}
