#include "engine/device/spill.h"

#include <stdlib.h>

#include "base/memory.h"

static stackdist_status push_gathered(sd_spill *spill, sd_phase *phase, size_t count,
                                      uint64_t *distances, stackdist_error *error) {
    if (!spill->stack) {
        stackdist_profiler_options options = {.max_size = phase->max_size, .threads = 1};
        SD_TRY(sd_engine_create(&sd_cpu_engine, &options, &spill->stack, error));
    }
    SD_TRY(SD_RESERVE(spill->keys, spill->key_capacity, count, error));
    SD_TRY(sd_cl_download(phase->device.cl, &phase->spare, 0, spill->keys, 8 * count, error));
    return spill->stack->kind->push(spill->stack, spill->keys, count, distances, error);
}

stackdist_status sd_spill_absorb(sd_spill *spill, sd_phase *phase, size_t count,
                                 stackdist_error *error) {
    return push_gathered(spill, phase, count, NULL, error);
}

stackdist_status sd_spill_resolve(sd_spill *spill, sd_phase *phase, sd_histogram *histogram,
                                  size_t *count, stackdist_error *error) {
    SD_TRY(sd_phase_count_ends(phase, SD_FIRST_TOUCH, count, error));
    sd_phase_gather_ends(phase, SD_FIRST_TOUCH, *count, *count);
    SD_TRY(SD_RESERVE(spill->first_distances, spill->distance_capacity, *count, error));
    SD_TRY(push_gathered(spill, phase, *count, spill->first_distances, error));
    SD_TRY(sd_histogram_open(histogram, *count, spill->stack->histogram.bin_count - 1, error));
    uint32_t *bins = sd_histogram_bins(histogram);
    for (size_t i = 0; i < *count; i++)
        bins[spill->first_distances[i] == STACKDIST_INFINITE ? 0 : spill->first_distances[i]]++;
    return STACKDIST_OK;
}

void sd_spill_release(sd_spill *spill) {
    sd_engine_destroy(spill->stack);
    free(spill->keys);
    free(spill->first_distances);
}
