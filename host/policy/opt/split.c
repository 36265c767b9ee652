#include "policy/opt/split.h"

#include <string.h>

#include "policy/opt/bit_tree.h"

/* Marks a code of the smaller half. */
#define SMALLER 0x80000000U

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
        words[number / 64] |= starts << number % 64;
        /* At an end this may mark an empty word, but the intervals to evict all end later. */
        sd_bit_tree_mark_word(&kept, number / 64, height);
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

/* Gives each interval the code of its end in its half. */
static void renumber(const problem *whole, const uint64_t *accepted, uint32_t *restrict codes) {
    uint32_t smaller = SMALLER;
    uint32_t larger = 0;
    for (size_t first = 0; first < whole->count; first += 64) {
        uint64_t bits = accepted[first / 64];
        for (size_t i = 0; i < 64; i++, bits /= 2) {
            uint32_t mask = -(uint32_t)(bits % 2);
            codes[first + i] = larger ^ ((larger ^ smaller) & mask);
            smaller += 2 & mask;
            larger += 2 & ~mask;
        }
    }
}

/* With no branch on the half: each endpoint is written to both, and only its own moves on. */
static void deal_endpoints(const problem *whole, const uint32_t *codes, sd_endpoint *larger) {
    sd_endpoint *smaller = whole->endpoints;
    uint32_t accepted = 0;
    uint32_t smaller_load = 0;
    uint32_t larger_load = 0;
    for (const sd_endpoint *at = smaller, *end = at + 2 * whole->count; at < end; at++) {
        sd_endpoint own = *at;
        uint32_t starts = own.code % 2;
        uint32_t code = codes[own.code / 2] + starts;
        size_t is_smaller = code / SMALLER;
        smaller_load = SD_MAX(smaller_load, own.load);
        larger_load = SD_MAX(larger_load, own.load + accepted);
        *larger = (sd_endpoint){code, larger_load};
        *smaller = (sd_endpoint){code - SMALLER, smaller_load};
        smaller += is_smaller;
        larger += 1 - is_smaller;
        smaller_load &= (uint32_t)is_smaller - 1;
        larger_load &= -(uint32_t)is_smaller;
        accepted += (2 * starts - 1) & -(uint32_t)is_smaller;
    }
}

size_t sd_bisect_scratch_bytes(size_t count) {
    return sd_bit_tree_words(count) * sizeof(uint64_t) + sd_round_up(count, 64) * sizeof(uint32_t) +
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
        uint32_t *codes = (uint32_t *)(words + sd_bit_tree_words(whole.count));
        sd_endpoint *rejected = (sd_endpoint *)(codes + sd_round_up(whole.count, 64));
        renumber(&whole, words, codes);
        deal_endpoints(&whole, codes, rejected);
        memcpy(larger_endpoints, rejected, 2 * (size_t)larger.count * sizeof *rejected);
    }
    finish_range(&smaller, endpoints, scratch, bins);
    larger.max_bin = bins[smaller.high];
    finish_range(&larger, larger_endpoints, scratch, bins);
}
