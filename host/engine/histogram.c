#include "engine/histogram.h"

#include <stdlib.h>

#include "base/memory.h"
#include "base/util.h"

/* The hits of a part fill whole huge pages, so no two threads wait for the same one. */
enum { PART_UNIT = 1 << 18, MAX_PARTS = 512 };

static stackdist_status carry_out(sd_histogram *histogram, stackdist_error *error) {
    uint32_t *bins = sd_histogram_bins(histogram);
    for (size_t distance = 0; distance < histogram->bin_count; distance++) {
        if (bins[distance] < SD_HISTOGRAM_CARRY)
            continue;
        SD_TRY(SD_RESERVE(histogram->carries, histogram->carry_capacity, histogram->carry_count + 1,
                          error));
        histogram->carries[histogram->carry_count++] = (uint32_t)distance;
        bins[distance] -= SD_HISTOGRAM_CARRY;
    }
    histogram->headroom = SD_HISTOGRAM_MAX_OPEN;
    return STACKDIST_OK;
}

stackdist_status sd_histogram_open(sd_histogram *histogram, size_t references, size_t max_distance,
                                   stackdist_error *error) {
    if (references > histogram->headroom)
        SD_TRY(carry_out(histogram, error));
    SD_TRY(sd_pages_grow(&histogram->bins, (max_distance + 1) * sizeof(uint32_t), error));
    histogram->bin_count = SD_MAX(histogram->bin_count, max_distance + 1);
    histogram->headroom -= (uint32_t)references;
    histogram->references += references;
    return STACKDIST_OK;
}

typedef struct accumulating {
    const sd_histogram *histogram;
    uint64_t *hits;
    size_t part_bins;
    uint64_t before[MAX_PARTS + 1]; /* the hits before each part */
} accumulating;

static void sum_bins(void *context, size_t part, size_t worker) {
    (void)worker;
    accumulating *job = context;
    const uint32_t *bins = sd_histogram_bins(job->histogram);
    uint64_t sum = 0;
    for (size_t i = SD_MAX(part * job->part_bins, 1); i < (part + 1) * job->part_bins; i++)
        sum += bins[i];
    job->before[part + 1] = sum;
}

static void accumulate_bins(void *context, size_t part, size_t worker) {
    (void)worker;
    const accumulating *job = context;
    const uint32_t *bins = sd_histogram_bins(job->histogram);
    size_t end = SD_MIN((part + 1) * job->part_bins, job->histogram->bin_count);
    uint64_t sum = job->before[part];
    for (size_t i = SD_MAX(part * job->part_bins, 1); i < end; i++)
        job->hits[i] = sum += bins[i];
}

void sd_histogram_hits(const sd_histogram *histogram, uint64_t *hits) {
    size_t count = histogram->bin_count;
    if (count == 0)
        return;
    accumulating job = {
        histogram, hits, sd_round_up(sd_divide_up(count, MAX_PARTS), PART_UNIT), {0}};
    size_t parts = sd_divide_up(count, job.part_bins);
    sd_pool_run(histogram->pool, sum_bins, &job, parts - 1);
    for (size_t part = 1; part < parts; part++)
        job.before[part] += job.before[part - 1];
    hits[0] = 0;
    sd_pool_run(histogram->pool, accumulate_bins, &job, parts);
    for (size_t i = 0; i < histogram->carry_count; i++)
        for (size_t size = histogram->carries[i]; size > 0 && size < count; size++)
            hits[size] += SD_HISTOGRAM_CARRY;
}

uint64_t sd_histogram_infinite(const sd_histogram *histogram) {
    uint64_t count = histogram->bin_count > 0 ? sd_histogram_bins(histogram)[0] : 0;
    for (size_t i = 0; i < histogram->carry_count; i++)
        count += histogram->carries[i] == 0 ? SD_HISTOGRAM_CARRY : 0;
    return count;
}

void sd_histogram_release(sd_histogram *histogram) {
    sd_pages_release(&histogram->bins);
    free(histogram->carries);
    *histogram = (sd_histogram){.pool = histogram->pool};
}
