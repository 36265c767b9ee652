#include "engine/cpu/tally.h"

#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "base/util.h"
#include "vector/steps.h"

enum { LEAST_LANES = 8, LANE_BYTES = 32 << 20, CACHED_BINS = 1 << 19, FLUSH_BINS = 1 << 16 };
enum { GROUP = 32 };

stackdist_status sd_tally_init(sd_tally *tally, sd_histogram *histogram, sd_pool *pool,
                               uint32_t max_size, stackdist_error *error) {
    *tally = (sd_tally){.histogram = histogram, .pool = pool, .max_size = max_size};
    SD_TRY(SD_ALLOCATE(tally->lanes, sd_pool_size(pool), error));
    for (size_t i = 0; i < sd_pool_size(pool); i++)
        pthread_mutex_init(&tally->lanes[i].lock, NULL);
    return STACKDIST_OK;
}

void sd_tally_release(sd_tally *tally) {
    for (size_t i = 0; tally->lanes && i < sd_pool_size(tally->pool); i++)
        sd_pages_release(&tally->lanes[i].counts);
    free(tally->lanes);
}

stackdist_status sd_tally_open(sd_tally *tally, size_t references, size_t max_distance,
                               size_t workers, stackdist_error *error) {
    SD_TRY(sd_histogram_open(tally->histogram, references, max_distance, error));
    size_t bins = tally->histogram->bin_count;
    size_t most = SD_MAX(LEAST_LANES, LANE_BYTES / bins);
    if (tally->lane_count > most) {
        sd_tally_flush(tally);
        for (most = SD_MAX(LEAST_LANES, most / 2); tally->lane_count > most;)
            sd_pages_release(&tally->lanes[--tally->lane_count].counts);
    }
    tally->lane_count = SD_MAX(tally->lane_count, SD_MIN(workers, SD_MAX(LEAST_LANES, most / 2)));
    for (size_t i = 0; i < tally->lane_count; i++)
        SD_TRY(sd_pages_grow(&tally->lanes[i].counts, bins, error));
    return STACKDIST_OK;
}

/* NOLINTNEXTLINE(readability-non-const-parameter): the check misses atomic writes. */
SD_INLINE void add_to_count(uint8_t *restrict counts, uint32_t *restrict bins, uint32_t distance,
                            uint8_t more) {
    if (SD_UNLIKELY(__builtin_add_overflow(counts[distance], more, &counts[distance])))
        __atomic_fetch_add(&bins[distance], UINT8_MAX + 1, __ATOMIC_RELAXED);
}

/* A repeated scan gives one distance many times, and each increment would wait for the last. */
SD_INLINE bool all_equal(const uint32_t *distances) {
    if (distances[0] != distances[GROUP - 1] || distances[0] != distances[GROUP / 2])
        return false;
    uint32_t differences = 0;
    for (size_t i = 0; i < GROUP; i++)
        differences |= distances[i] ^ distances[0];
    return differences == 0;
}

SD_INLINE void count_all(uint8_t *restrict counts, uint32_t *restrict bins,
                         const uint32_t *restrict distances, size_t count, const bool prefetch) {
    size_t first = 0;
    for (; first + GROUP + (prefetch ? SD_LOOK_AHEAD : 0) <= count; first += GROUP) {
        if (SD_UNLIKELY(all_equal(distances + first))) {
            add_to_count(counts, bins, distances[first], GROUP);
            continue;
        }
#pragma GCC unroll 4
        for (size_t i = first; i < first + GROUP; i++) {
            if (prefetch)
                __builtin_prefetch(&counts[distances[i + SD_LOOK_AHEAD]], 1);
            add_to_count(counts, bins, distances[i], 1);
        }
    }
    for (; first < count; first++)
        add_to_count(counts, bins, distances[first], 1);
}

void sd_tally_add(sd_tally *tally, size_t worker, uint32_t *distances, size_t count) {
    uint32_t max_size = tally->max_size;
    for (size_t i = 0; max_size != UINT32_MAX && i < count; i++)
        distances[i] = distances[i] <= max_size ? distances[i] : 0;
    sd_tally_lane *lane = &tally->lanes[worker % tally->lane_count];
    uint32_t *bins = sd_histogram_bins(tally->histogram);
    pthread_mutex_lock(&lane->lock);
    if (tally->histogram->bin_count > CACHED_BINS)
        count_all(lane->counts.data, bins, distances, count, true);
    else
        count_all(lane->counts.data, bins, distances, count, false);
    pthread_mutex_unlock(&lane->lock);
}

static void flush_bins(void *context, size_t task, size_t worker) {
    (void)worker;
    const sd_tally *tally = context;
    size_t first = task * FLUSH_BINS;
    size_t count = SD_MIN(tally->flushed_bins - first, FLUSH_BINS);
    uint32_t *restrict bins = sd_histogram_bins(tally->histogram) + first;
    for (size_t lane = 0; lane < tally->lane_count; lane++) {
        uint8_t *restrict counts = (uint8_t *)tally->lanes[lane].counts.data + first;
        for (size_t i = 0; i < count; i++)
            bins[i] += counts[i];
        memset(counts, 0, count);
    }
}

void sd_tally_flush(sd_tally *tally) {
    size_t bins = tally->histogram->bin_count;
    /* The histogram may just have grown past the lanes. */
    for (size_t lane = 0; lane < tally->lane_count; lane++)
        bins = SD_MIN(bins, tally->lanes[lane].counts.bytes);
    tally->flushed_bins = bins;
    sd_pool_run(tally->pool, flush_bins, tally, sd_divide_up(bins, FLUSH_BINS));
}
