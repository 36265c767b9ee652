#include "engine/histogram.h"

#include <stdlib.h>

#include "base/memory.h"
#include "base/util.h"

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

void sd_histogram_read(const sd_histogram *histogram, uint64_t *counts) {
    const uint32_t *bins = sd_histogram_bins(histogram);
    for (size_t distance = 0; distance < histogram->bin_count; distance++)
        counts[distance] = bins[distance];
    for (size_t i = 0; i < histogram->carry_count; i++)
        counts[histogram->carries[i]] += SD_HISTOGRAM_CARRY;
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
    *histogram = (sd_histogram){0};
}
