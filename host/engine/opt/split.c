#include "engine/opt/split.h"

#include <math.h>
#include <string.h>

#include "engine/opt/bit_tree.h"

enum { SMALLER, LARGER };
enum { LOOK_AHEAD = 48, WIDE_RANGE = 6 };

/* Belady's rule: every interval takes a place, and when places run short the one that ends last
 * loses its own. Leaves the accepted ones in the bitmap. */
SD_INLINE void run_min_with(const sd_problem *whole, uint32_t size, uint64_t *words,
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

static void run_min(const sd_problem *whole, uint32_t size, uint64_t *words) {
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
}

/* Gives each interval twice its number in its half, plus one if that is the smaller. */
static void renumber(const sd_problem *whole, const uint64_t *accepted, uint32_t *restrict places,
                     sd_problem *halves) {
    uint32_t smaller = 0;
    for (uint32_t i = 0, count = (uint32_t)whole->count; i < count; i++) {
        uint32_t is_smaller = accepted[i / 64] >> i % 64 & 1;
        places[i] = 2 * (i - smaller + ((2 * smaller - i) & -is_smaller)) + is_smaller;
        smaller += is_smaller;
    }
    halves[SMALLER].count = smaller;
    halves[LARGER].count = whole->count - smaller;
    for (size_t i = 0; i < whole->uncounted; i++)
        halves[places[i] % 2 ? SMALLER : LARGER].uncounted++;
}

/* With no branch on the half: each endpoint is written to both, and only its own moves on. Returns
 * the greatest load, with the accepted intervals'. */
static uint32_t deal_endpoints(const sd_problem *whole, const uint32_t *places,
                               sd_endpoint *larger) {
    sd_endpoint *smaller = whole->endpoints;
    uint32_t accepted = 0;
    uint32_t smaller_load = 0;
    uint32_t larger_load = 0;
    uint32_t peak = 0;
    for (size_t i = 0, end = 2 * whole->count; i < end; i++) {
        __builtin_prefetch(&places[whole->endpoints[SD_MIN(i + LOOK_AHEAD, end - 1)].code / 2]);
        sd_endpoint own = whole->endpoints[i];
        uint32_t place = places[own.code / 2];
        uint32_t is_smaller = place % 2;
        uint32_t code = place - is_smaller + own.code % 2;
        smaller_load = SD_MAX(smaller_load, own.load);
        larger_load = SD_MAX(larger_load, own.load + accepted);
        peak = SD_MAX(peak, larger_load);
        *smaller = (sd_endpoint){code, smaller_load};
        *larger = (sd_endpoint){code, larger_load};
        smaller += is_smaller;
        larger += 1 - is_smaller;
        smaller_load &= is_smaller - 1;
        larger_load &= -is_smaller;
        accepted += (2 * (own.code % 2) - 1) & -is_smaller;
    }
    return peak;
}

/* Real traces have mostly short distances, so a wide range is cut nearer its low end. */
static uint32_t middle_size(const sd_problem *whole) {
    if (whole->high / WIDE_RANGE > whole->low)
        return (uint32_t)sqrt((double)whole->low * whole->high);
    return whole->low + (whole->high - whole->low) / 2;
}

size_t sd_split_scratch_bytes(size_t count) {
    return sd_round_up(sd_bit_tree_words(count) * sizeof(uint64_t) + count * sizeof(uint32_t) +
                           (2 * count + 1) * sizeof(sd_endpoint),
                       64);
}

void sd_split_problem(const sd_problem *whole, void *scratch, sd_problem halves[static 2]) {
    uint64_t *words = scratch;
    uint32_t *places = (uint32_t *)(words + sd_bit_tree_words(whole->count));
    sd_endpoint *rejected = (sd_endpoint *)(places + whole->count);
    uint32_t middle = middle_size(whole);
    halves[SMALLER] = (sd_problem){.endpoints = whole->endpoints, .low = whole->low};
    halves[LARGER] = (sd_problem){.low = middle + 1};

    run_min(whole, middle, words);
    renumber(whole, words, places, halves);
    uint32_t peak = deal_endpoints(whole, places, rejected);
    halves[LARGER].endpoints = whole->endpoints + 2 * halves[SMALLER].count;
    memcpy(halves[LARGER].endpoints, rejected, 2 * halves[LARGER].count * sizeof *rejected);

    /* The accepted ones fit within the peak, and the others with a place for each above it. */
    halves[SMALLER].high = SD_MIN(middle, peak);
    halves[LARGER].high = (uint32_t)SD_MIN(whole->high, peak + halves[LARGER].count);
}
