#include "policy/opt/simulation.h"

#include <string.h>

#include "policy/opt/bit_tree.h"

enum { LOOK_AHEAD = 16 };

size_t sd_simulation_scratch_bytes(const sd_reuses *trace) {
    return sd_bit_tree_words(trace->length) * sizeof(uint64_t);
}

/* A bit for each of `count` references whose previous time is `earliest` or later. The comparisons
 * vectorize, and a multiplication gathers eight of their results. */
SD_INLINE uint64_t reused_since(const uint32_t *previous, size_t count, uint32_t earliest) {
    uint8_t flags[64] = {0};
    for (size_t i = 0; i < count; i++)
        flags[i] = previous[i] >= earliest;
    uint64_t bits = 0;
    for (size_t byte = 0; byte < 8; byte++) {
        uint64_t eight = 0;
        for (size_t i = 0; i < 8; i++)
            eight |= (uint64_t)flags[8 * byte + i] << 8 * i;
        bits |= eight * 0x0102040810204080U >> 56 << 8 * byte;
    }
    return bits;
}

void sd_simulate_min(const sd_reuses *trace, const sd_hit_word *larger, void *scratch,
                     sd_simulation *simulation) {
    memset(scratch, 0, sd_simulation_scratch_bytes(trace));
    const unsigned height = sd_bit_tree_height(trace->length);
    sd_bit_tree free_from = sd_bit_tree_in(scratch, trace->length, height);
    uint64_t *free_words = scratch;
    sd_hit_word *hits = simulation->hits.data;
    uint32_t unused = simulation->size - 1;
    uint32_t hit_count = 0;
    size_t earliest = 1; /* no interval that starts before this finds a place */
    for (size_t word = 0, words = sd_hit_word_count(trace); word < words; word++) {
        const uint32_t *previous = trace->previous + 64 * word;
        uint64_t candidates = larger ? larger[word].ends : UINT64_MAX;
        if (!candidates)
            continue;
        if (unused == 0)
            earliest = sd_bit_tree_least_from(&free_from, earliest);
        candidates &= word + 1 < words
                          ? reused_since(previous, 64, (uint32_t)earliest)
                          : reused_since(previous, trace->length - 64 * word, (uint32_t)earliest);
        uint64_t ends = 0;
        for (; candidates; candidates &= candidates - 1) {
            uint32_t start = previous[__builtin_ctzll(candidates)];
            if (!sd_bit_tree_remove_at_most(&free_from, start, height)) {
                if (unused == 0)
                    continue;
                unused--;
            }
            uint64_t end = candidates & -candidates;
            free_words[word] |= end;
            ends |= end;
            hits[start / 64].starts |= (uint64_t)1 << start % 64;
        }
        hits[word].ends = ends;
        hit_count += sd_count_bits(ends);
        /* Searches within this word needed only the lowest bitmap. */
        if (ends)
            sd_bit_tree_mark_word(&free_from, word, height);
    }
    simulation->size -= unused;
    simulation->hit_count = hit_count;
}

static sd_hit_word difference(sd_hit_word larger, sd_hit_word smaller) {
    return (sd_hit_word){larger.starts ^ smaller.starts, larger.ends ^ smaller.ends};
}

/* Gives every endpoint its load, and notes how many come before each word. At one reference, an end
 * comes before a start. The reference itself holds one place. */
static void list_loads(size_t words, const sd_hit_word *smaller, const sd_hit_word *larger,
                       uint32_t *listed_before, sd_endpoint *endpoints) {
    size_t listed = 0;
    uint32_t load = 1;
    uint32_t peak = 1;
    for (size_t word = 0; word < words; word++) {
        listed_before[word] = (uint32_t)listed;
        sd_hit_word held = smaller[word];
        sd_hit_word own = difference(larger[word], held);
        uint64_t changes = (held.starts ^ held.ends) | own.starts | own.ends;
        for (; changes; changes &= changes - 1) {
            uint64_t bit = changes & -changes;
            uint32_t ends = (own.ends & bit) != 0;
            uint32_t starts = (own.starts & bit) != 0;
            endpoints[listed].load = peak;
            endpoints[listed + ends].load = peak &= ends - 1;
            listed += ends + starts;
            load += (uint32_t)((held.starts & bit) != 0) - ((held.ends & bit) != 0);
            peak = SD_MAX(peak & (starts - 1), load);
        }
    }
}

/* Gives each end its code, and writes where its interval starts. */
static size_t number_ends(const sd_reuses *trace, const sd_hit_word *smaller,
                          const sd_hit_word *larger, const uint32_t *listed_before,
                          sd_endpoint *endpoints, uint32_t *starts) {
    uint32_t count = 0;
    for (size_t word = 0, words = sd_hit_word_count(trace); word < words; word++) {
        size_t ahead = SD_MIN(word + LOOK_AHEAD, words - 1);
        for (size_t line = 0; line < 4 && larger[ahead].ends != smaller[ahead].ends; line++)
            __builtin_prefetch(&trace->previous[64 * ahead + 16 * line]);
        sd_hit_word own = difference(larger[word], smaller[word]);
        sd_endpoint *next_end = endpoints + listed_before[word];
        for (; own.ends; own.ends &= own.ends - 1, next_end++, count++) {
            next_end[sd_count_bits(own.starts & ~own.ends & (own.ends - 1))].code = 2 * count;
            starts[count] = trace->previous[64 * word + (size_t)__builtin_ctzll(own.ends)];
        }
    }
    return count;
}

size_t sd_list_scratch_bytes(const sd_reuses *trace, size_t count) {
    return (sd_hit_word_count(trace) + count) * sizeof(uint32_t);
}

void sd_list_endpoints(const sd_reuses *trace, const sd_hit_word *smaller,
                       const sd_hit_word *larger, void *scratch, sd_endpoint *endpoints) {
    uint32_t *listed_before = scratch;
    uint32_t *starts = listed_before + sd_hit_word_count(trace);
    list_loads(sd_hit_word_count(trace), smaller, larger, listed_before, endpoints);
    size_t count = number_ends(trace, smaller, larger, listed_before, endpoints, starts);
    for (size_t i = 0; i < count; i++) {
        size_t ahead = starts[SD_MIN(i + LOOK_AHEAD, count - 1)] / 64;
        __builtin_prefetch(&smaller[ahead]);
        __builtin_prefetch(&larger[ahead]);
        __builtin_prefetch(&listed_before[ahead]);
        size_t word = starts[i] / 64;
        unsigned later = 63 - starts[i] % 64;
        sd_hit_word own = difference(larger[word], smaller[word]);
        size_t up_to_start = sd_count_bits(own.starts << later) + sd_count_bits(own.ends << later);
        endpoints[listed_before[word] + up_to_start - 1].code = 2 * (uint32_t)i + 1;
    }
}
