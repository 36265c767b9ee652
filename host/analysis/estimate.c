#include "analysis/estimate.h"

#include <math.h>
#include <stdlib.h>

#include "base/memory.h"
#include "base/util.h"
#include "stackdist/profiler.h"

/* A cache that holds fewer sampled keys than this is sized to worse than about a tenth. */
enum { DISTANCE_BITS = 11, RELIABLE_KEYS = 100 };

typedef struct bin {
    uint64_t distance;
    double references;
    double bytes;
} bin;

void sd_estimate_init(sd_estimate *estimate, bool by_bytes, uint64_t most_keys) {
    *estimate =
        (sd_estimate){.by_bytes = by_bytes, .exact_up_to = SD_MAX(most_keys, 1U << DISTANCE_BITS)};
    sd_key_map_init(&estimate->bins, sizeof(bin));
}

static uint64_t whole(double value) {
    return (uint64_t)fmin(fmax(round(value), 0), 0x1p63);
}

stackdist_status sd_estimate_add(sd_estimate *estimate, const sd_observation *seen,
                                 stackdist_error *error) {
    double scale = seen->scale;
    estimate->distinct_bytes += scale * ((double)seen->size - (double)seen->stored_size);
    estimate->shrinks += seen->size < seen->stored_size ? scale : 0;
    estimate->sampling.references += seen->counted;
    if (seen->distance == STACKDIST_INFINITE) {
        estimate->distinct_keys += scale;
        estimate->misses += seen->counted ? scale : 0;
        estimate->missed_bytes += seen->counted ? scale * (double)seen->size : 0;
        return STACKDIST_OK;
    }
    if (!seen->counted)
        return STACKDIST_OK;
    uint64_t others = seen->distance - seen->stored_size;
    uint64_t distance = SD_MAX(whole((double)seen->stored_size + scale * (double)others), 1);
    if (distance > estimate->exact_up_to)
        distance = sd_round_up(distance, (uint64_t)1 << (sd_log2_up(distance) - DISTANCE_BITS));
    bin *own = sd_key_map_entry(&estimate->bins, distance, error);
    if (!own)
        return STACKDIST_ERROR_MEMORY;
    *own = (bin){distance, own->references + scale, own->bytes + scale * (double)seen->size};
    return STACKDIST_OK;
}

static int deepest_first(const void *a, const void *b) {
    return sd_compare_numbers(&((const bin *)b)->distance, &((const bin *)a)->distance);
}

static void describe(const sd_estimate *estimate, stackdist_curve *curve) {
    curve->references = estimate->references;
    curve->distinct_keys = whole(estimate->distinct_keys);
    curve->by_bytes = estimate->by_bytes;
    curve->stepped = curve->complete = true;
    curve->totals = (stackdist_byte_totals){.requested_bytes = estimate->requested_bytes,
                                            .distinct_bytes = whole(estimate->distinct_bytes),
                                            .largest_object = estimate->largest_object,
                                            .shrinks = whole(estimate->shrinks)};
    curve->extent = SD_MAX(curve->totals.distinct_bytes, curve->deepest);
    curve->sampling = estimate->sampling;
    double mean_size = estimate->distinct_bytes / fmax(estimate->distinct_keys, 1);
    curve->sampling.least_reliable_size =
        curve->sampling.rate < 1 ? whole(RELIABLE_KEYS * mean_size / curve->sampling.rate) : 1;
}

stackdist_status sd_estimate_curve(const sd_estimate *estimate, stackdist_curve **curve,
                                   stackdist_error *error) {
    if (estimate->references > 0 && estimate->sampling.references == 0)
        return SD_FAIL(error, STACKDIST_ERROR_INPUT,
                       "the sample has no references; raise --sample-rate or --sample-keys");
    size_t count = sd_key_map_count(&estimate->bins);
    bin *bins = NULL;
    SD_TRY(SD_ALLOCATE(bins, count + 1, error));
    for (size_t i = 0; i < count; i++)
        bins[i] = ((const bin *)estimate->bins.entries.data)[i];
    qsort(bins, count, sizeof *bins, deepest_first);
    stackdist_status status = sd_curve_allocate(count * sizeof(sd_curve_step), curve, error);
    if (status == STACKDIST_OK) {
        sd_curve_step *steps = (*curve)->values.data;
        double misses = estimate->misses;
        double missed_bytes = estimate->missed_bytes;
        for (size_t i = 0; i < count; i++) {
            steps[count - 1 - i] = (sd_curve_step){
                bins[i].distance,
                estimate->references - SD_MIN(estimate->references, whole(misses)),
                estimate->requested_bytes - SD_MIN(estimate->requested_bytes, whole(missed_bytes))};
            misses += bins[i].references;
            missed_bytes += bins[i].bytes;
        }
        (*curve)->count = count;
        (*curve)->deepest = bins[0].distance;
        describe(estimate, *curve);
    }
    free(bins);
    return status;
}

void sd_estimate_release(sd_estimate *estimate) {
    sd_key_map_release(&estimate->bins);
}
