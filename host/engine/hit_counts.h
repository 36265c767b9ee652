/* Hits at each of a list of cache sizes, for each curve of a breakdown. */
#ifndef SD_ENGINE_HIT_COUNTS_H
#define SD_ENGINE_HIT_COUNTS_H

#include "engine/requests.h"

typedef struct sd_hits {
    uint64_t count;
    uint64_t bytes;
} sd_hits;

/* A bit for each of some neighbouring sizes at which a request hits. */
typedef uint16_t sd_hit_mask;
enum { SD_MASK_SIZES = 16 };

/* Starts zeroed, but for the first two. Different sizes may be counted on different threads. */
typedef struct sd_hit_counts {
    const uint64_t *sizes; /* increasing, and not owned */
    size_t size_count;
    size_t curve_capacity;
    sd_hits *hits;
} sd_hit_counts;

/* By curve. */
static inline sd_hits *sd_hits_at(const sd_hit_counts *counts, size_t size_index) {
    return counts->hits + size_index * counts->curve_capacity;
}

/* Makes room for the curves numbered below `curve_count`. */
stackdist_status sd_hit_counts_reserve(sd_hit_counts *counts, size_t curve_count,
                                       stackdist_error *error);

/* Bit 0 of each request's mask is for the size numbered `first_size`. */
void sd_count_hits(const sd_hit_counts *counts, size_t first_size, size_t size_count,
                   const sd_requests *requests, const sd_hit_mask *masks);

void sd_hit_counts_release(sd_hit_counts *counts);

#endif
