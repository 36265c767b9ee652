/* The `radix` engine: the geometric algorithm, with a radix sort on hashes (kernels/radix.cl). */
#include "base/hash.h"
#include "engine/device/driver.h"
#include "primitives/sources.h"

enum { PATIENCE_GROWTH = 4 };

static void measure_with(sd_phase *phase, size_t patience) {
    sd_device *device = &phase->device;
    size_t length = sd_phase_length(phase);
    sd_cl_buffer *sorted = &phase->points;
    sd_cl_buffer *gave_up = &phase->answer;
    sd_radix_sort(device, &phase->keys, length, (uint32_t)sd_unpredictable_seed(), sorted,
                  &phase->spare);
    sd_clear(device, gave_up, 1);
    const sd_cl_buffer *candidates = &phase->spare;
    SD_LAUNCH(device->cl, "scatter_candidates", sd_tiles(device, length), 12 * length,
              SD_BUFFER(sorted), SD_UINT(length), SD_BUFFER(candidates));
    SD_LAUNCH(device->cl, "check_candidates", sd_tiles(device, length),
              16 * length + 12 * phase->count, SD_BUFFER(candidates), SD_BUFFER(&phase->keys),
              SD_UINT(phase->live), SD_UINT(length), SD_UINT(patience), SD_BUFFER(&phase->links),
              SD_BUFFER(gave_up));
    sd_rank(device, &phase->links, phase->live, phase->count, &phase->points, &phase->spare);
    SD_LAUNCH(device->cl, "mark_superseded", sd_tiles(device, phase->count), 12 * phase->count,
              SD_BUFFER(&phase->points), SD_UINT(phase->count), SD_BUFFER(&phase->links));
}

static stackdist_status measure(sd_phase *phase, stackdist_error *error) {
    measure_with(phase, phase->device.shape.patience);
    return sd_cl_status(phase->device.cl, error);
}

static stackdist_status confirm(sd_phase *phase, stackdist_error *error) {
    /* No walk is longer than the phase. */
    for (size_t patience = phase->device.shape.patience; patience < sd_phase_length(phase);) {
        uint32_t gave_up = 0;
        SD_TRY(
            sd_cl_download(phase->device.cl, &phase->answer, 0, &gave_up, sizeof gave_up, error));
        if (!gave_up)
            break;
        patience *= PATIENCE_GROWTH;
        measure_with(phase, patience);
    }
    return STACKDIST_OK;
}

static const sd_method method = {
    .sources = {sd_histogram_cl, sd_phase_cl, sd_radix_sort_cl, sd_radix_cl, sd_vector_merge_cl,
                sd_rank_cl},
    .measure = measure,
    .confirm = confirm,
};

static stackdist_status start(sd_engine *engine, const stackdist_profiler_options *options,
                              stackdist_error *error) {
    return sd_driver_start(engine, &method, options, error);
}

const sd_engine_kind sd_radix_engine = SD_OPENCL_ENGINE("radix", start, SD_SAMPLE_RATE);
