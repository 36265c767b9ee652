/* The engine interface for any OpenCL method: cuts the stream of keys into phases. */
#ifndef SD_ENGINE_DEVICE_DRIVER_H
#define SD_ENGINE_DEVICE_DRIVER_H

#include "engine/device/bins.h"
#include "engine/device/spill.h"

typedef struct sd_driver {
    sd_engine base;
    const sd_method *method;
    stackdist_notes notes;
    sd_phase phase;
    bool in_flight;  /* a phase has begun and not ended */
    size_t capacity; /* the most keys in a phase */
    sd_device_bins bins;
    sd_spill spill;

    /* The next chunk. Short pushes collect on the host first. */
    sd_cl_buffer incoming;
    size_t chunk_size;
    size_t uploaded;
    uint64_t *collected;
    size_t collected_count;

    uint32_t *distances;
    size_t distance_capacity;
} sd_driver;

stackdist_status sd_driver_start(sd_engine *engine, const sd_method *method,
                                 const stackdist_profiler_options *options, stackdist_error *error);
stackdist_status sd_driver_push(sd_engine *engine, const uint64_t *keys, size_t count,
                                uint64_t *distances, stackdist_error *error);
stackdist_status sd_driver_flush(sd_engine *engine, stackdist_error *error);
const stackdist_device_stats *sd_driver_stats(sd_engine *engine);
void sd_driver_stop(sd_engine *engine);

/* The most live keys that stay on the device. */
static inline size_t sd_driver_live_capacity(const sd_driver *driver) {
    return driver->capacity / 2;
}

#define SD_OPENCL_ENGINE(engine_name, start_function, more_features)                               \
    {                                                                                              \
        .name = (engine_name), .supports = SD_EXACT_DISTANCES | SD_DEVICE | (more_features),       \
        .device_stats = sd_driver_stats, .state_size = sizeof(sd_driver),                          \
        .start = (start_function), .push = sd_driver_push, .flush = sd_driver_flush,               \
        .stop = sd_driver_stop,                                                                    \
    }

#endif
