/* The `geometric` engine: Nicol and Carr's general algorithm, whose cost ignores the trace. */
#include "engine/device/driver.h"
#include "primitives/sources.h"

static stackdist_status measure(sd_phase *phase, stackdist_error *error) {
    sd_device *device = &phase->device;
    size_t length = sd_phase_length(phase);
    const sd_cl_buffer *sorted_keys = &phase->points;
    const sd_cl_buffer *positions = &phase->spare;
    sd_bitonic_sort(device, &phase->keys, sorted_keys, positions, length);
    SD_LAUNCH(device->cl, "link_neighbours", sd_tiles(device, length), 20 * length,
              SD_BUFFER(sorted_keys), SD_BUFFER(positions), SD_UINT(length),
              SD_BUFFER(&phase->links));
    sd_rank(device, &phase->links, phase->live, phase->count, &phase->points, &phase->spare);
    return sd_cl_status(device->cl, error);
}

static const sd_method method = {
    .sources = {sd_histogram_cl, sd_phase_cl, sd_bitonic_cl, sd_geometric_cl, sd_vector_merge_cl,
                sd_rank_cl},
    .measure = measure,
};

static stackdist_status start(sd_engine *engine, const stackdist_profiler_options *options,
                              stackdist_error *error) {
    return sd_driver_start(engine, &method, options, error);
}

const sd_engine_kind sd_geometric_engine = SD_OPENCL_ENGINE("geometric", start, SD_SAMPLE_RATE);
