#include "engine/hit_counts.h"

#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "base/util.h"

/* With this many curves, two sizes share at most the ends of a cache line. */
enum { LEAST_CURVES = 8 };

stackdist_status sd_hit_counts_reserve(sd_hit_counts *counts, size_t curve_count,
                                       stackdist_error *error) {
    if (curve_count <= counts->curve_capacity)
        return STACKDIST_OK;
    sd_hit_counts grown = *counts;
    grown.curve_capacity = SD_MAX(curve_count + curve_count / 2, LEAST_CURVES);
    SD_TRY(SD_ALLOCATE(grown.hits, grown.curve_capacity * grown.size_count, error));
    for (size_t i = 0; counts->hits && i < grown.size_count; i++)
        memcpy(sd_hits_at(&grown, i), sd_hits_at(counts, i),
               counts->curve_capacity * sizeof(sd_hits));
    free(counts->hits);
    *counts = grown;
    return STACKDIST_OK;
}

/* Each loop here becomes vector code. */
static sd_hits sum_hits(const sd_requests *requests, const sd_hit_mask *masks, unsigned bit) {
    enum { SHORT_SUM = 1 << 15 };
    const sd_hit_mask own = (sd_hit_mask)(1U << bit);
    sd_hits sum = {0};
    for (size_t first = 0; first < requests->count; first += SHORT_SUM) {
        const size_t end = SD_MIN(first + SHORT_SUM, requests->count);
        uint16_t count = 0;
        for (size_t i = first; i < end; i++)
            count = (uint16_t)(count + ((masks[i] & own) != 0));
        sum.count += count;
    }
    for (size_t i = 0; requests->bytes && sum.count > 0 && i < requests->count; i++)
        sum.bytes += requests->bytes[i] & -(uint64_t)(masks[i] >> bit & 1);
    return sum;
}

void sd_count_hits(const sd_hit_counts *counts, size_t first_size, size_t size_count,
                   const sd_requests *requests, const sd_hit_mask *masks) {
    const sd_requests own = *requests;
    for (unsigned bit = 0; bit < size_count; bit++) {
        sd_hits *hits = sd_hits_at(counts, first_size + bit);
        /* Neighbours often have one curve, so their sums stay in registers until it changes. A
         * request that is not counted does not change it. */
        uint32_t curve = SD_FIRST_CURVE;
        sd_hits sum = own.curves ? (sd_hits){0} : sum_hits(&own, masks, bit);
        for (size_t i = 0; own.curves && i < own.count; i++) {
            bool is_counted = own.curves[i] != SD_UNCOUNTED;
            if (is_counted & (own.curves[i] != curve)) {
                hits[curve].count += sum.count;
                hits[curve].bytes += sum.bytes;
                sum = (sd_hits){0};
                curve = own.curves[i];
            }
            uint64_t hit = masks[i] >> bit & is_counted;
            sum.count += hit;
            sum.bytes += own.bytes ? own.bytes[i] & -hit : 0;
        }
        hits[curve].count += sum.count;
        hits[curve].bytes += sum.bytes;
    }
}

void sd_hit_counts_release(sd_hit_counts *counts) {
    free(counts->hits);
    counts->hits = NULL;
    counts->curve_capacity = 0;
}
