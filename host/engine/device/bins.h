/* A histogram on the device (kernels/histogram.cl), downloaded only when it must be. */
#ifndef SD_ENGINE_DEVICE_BINS_H
#define SD_ENGINE_DEVICE_BINS_H

#include "engine/histogram.h"
#include "primitives/primitives.h"

typedef struct sd_device_bins {
    sd_cl_buffer buffer;
    size_t bin_count;
    size_t deepest;
    /* Counted since the last drain. Those in no bin are the infinite ones, so a caller that counts
     * some first references itself subtracts them here. */
    size_t references;
} sd_device_bins;

/* Device bytes for each unit of the deepest distance, at most. */
size_t sd_bins_bytes_per_key(const sd_device *device);

/* Counts the distances, up to `deepest`, of `count` points. May first drain into `histogram`. */
stackdist_status sd_bins_add(sd_device *device, sd_device_bins *bins, const sd_cl_buffer *points,
                             size_t count, size_t deepest, sd_histogram *histogram,
                             stackdist_error *error);

/* Moves the counts to `histogram`. */
stackdist_status sd_bins_drain(sd_device *device, sd_device_bins *bins, sd_histogram *histogram,
                               stackdist_error *error);

#endif
