#include "engine/opt/split.h"

#include <string.h>

#include "engine/opt/bit_tree.h"

enum { LOOK_AHEAD = 48 };

typedef struct problem {
    sd_endpoint *endpoints;
    size_t count;
} problem;

/* Belady's rule: every interval takes a place, and when places run short the one that ends last
 * loses its own. Leaves the accepted ones in the bitmap. */
SD_INLINE void run_min_with(const problem *whole, uint32_t size, uint64_t *words,
                            const unsigned height) {
    sd_bit_tree kept = sd_bit_tree_in(words, whole->count, height);
    int64_t room = size;
    for (const sd_endpoint *at = whole->endpoints, *end = at + 2 * whole->count; at < end; at++) {
        for (; room < at->load; room++)
            sd_bit_tree_remove_greatest(&kept, height);
        size_t number = at->code / 2;
        uint64_t starts = at->code % 2;
        room += (int64_t)(words[number / 64] >> number % 64 & 1) - (int64_t)starts;
        sd_bit_tree_add_if(&kept, number, starts, height);
    }
}

/* Returns how many it accepts. */
static uint32_t run_min(const problem *whole, uint32_t size, uint64_t *words) {
    memset(words, 0, sd_bit_tree_words(whole->count) * sizeof *words);
    unsigned height = sd_bit_tree_height(whole->count);
    if (height == 1)
        run_min_with(whole, size, words, 1);
    else if (height == 2)
        run_min_with(whole, size, words, 2);
    else if (height == 3)
        run_min_with(whole, size, words, 3);
    else
        run_min_with(whole, size, words, height);
    uint32_t accepted = 0;
    for (size_t word = 0; word < sd_divide_up(whole->count, 64); word++)
        accepted += sd_count_bits(words[word]);
    return accepted;
}

/* Gives each interval twice its number in its half, plus one if that is the smaller. */
static void renumber(const problem *whole, const uint64_t *accepted, uint32_t *restrict places) {
    uint32_t smaller = 0;
    for (uint32_t i = 0, count = (uint32_t)whole->count; i < count; i++) {
        uint32_t is_smaller = accepted[i / 64] >> i % 64 & 1;
        places[i] = 2 * (i - smaller + ((2 * smaller - i) & -is_smaller)) + is_smaller;
        smaller += is_smaller;
    }
}

/* With no branch on the half: each endpoint is written to both, and only its own moves on. */
static void deal_endpoints(const problem *whole, const uint32_t *places,
                               sd_endpoint *larger) {
    sd_endpoint *smaller = whole->endpoints;
    uint32_t accepted = 0;
    uint32_t smaller_load = 0;
    uint32_t larger_load = 0;
    for (size_t i = 0, end = 2 * whole->count; i < end; i++) {
        __builtin_prefetch(&places[whole->endpoints[SD_MIN(i + LOOK_AHEAD, end - 1)].code / 2]);
        sd_endpoint own = whole->endpoints[i];
        uint32_t place = places[own.code / 2];
        uint32_t is_smaller = place % 2;
        uint32_t code = place - is_smaller + own.code % 2;
        smaller_load = SD_MAX(smaller_load, own.load);
        larger_load = SD_MAX(larger_load, own.load + accepted);
        *smaller = (sd_endpoint){code, smaller_load};
        *larger = (sd_endpoint){code, larger_load};
        smaller += is_smaller;
        larger += 1 - is_smaller;
        smaller_load &= is_smaller - 1;
        larger_load &= -is_smaller;
        accepted += (2 * (own.code % 2) - 1) & -is_smaller;
    }
}

size_t sd_bisect_scratch_bytes(size_t count) {
    return sd_bit_tree_words(count) * sizeof(uint64_t) + count * sizeof(uint32_t) +
           (2 * count + 1) * sizeof(sd_endpoint);
}

static void finish_range(const sd_size_range *range, sd_endpoint *endpoints, void *scratch,
                         uint32_t *bins) {
    if (sd_range_is_solved(range))
        sd_range_fill(range, bins);
    else
        sd_bisect_range(range, endpoints, scratch, bins);
}

void sd_bisect_range(const sd_size_range *range, sd_endpoint *endpoints, void *scratch,
                     uint32_t *bins) {
    const problem whole = {endpoints, range->count};
    uint64_t *words = scratch;
    sd_size_range smaller = *range;
    sd_size_range larger = *range;
    smaller.high = sd_range_quantile(range, 0.5);
    smaller.count = run_min(&whole, smaller.high, words);
    larger.low = smaller.high + 1;
    larger.count -= smaller.count;
    larger.below += smaller.count;
    sd_range_bound_neighbours(&smaller, &larger);

    sd_endpoint *larger_endpoints = endpoints + 2 * (size_t)smaller.count;
    if (!sd_range_is_solved(&smaller) || !sd_range_is_solved(&larger)) {
        uint32_t *places = (uint32_t *)(words + sd_bit_tree_words(whole.count));
        sd_endpoint *rejected = (sd_endpoint *)(places + whole.count);
        renumber(&whole, words, places);
        deal_endpoints(&whole, places, rejected);
        memcpy(larger_endpoints, rejected, 2 * (size_t)larger.count * sizeof *rejected);
    }
    finish_range(&smaller, endpoints, scratch, bins);
    larger.max_bin = bins[smaller.high];
    finish_range(&larger, larger_endpoints, scratch, bins);
}
