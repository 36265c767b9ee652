/* A histogram on the device (kernels/histogram.cl), downloaded only when it must be. */
#ifndef SD_ENGINE_DEVICE_BINS_H
#define SD_ENGINE_DEVICE_BINS_H

#include "engine/histogram.h"
#include "primitives/primitives.h"

typedef struct sd_device_bins {
    sd_cl_buffer buffer;
    size_t bin_count;
    /* Since the last drain. */
    size_t deepest;
    size_t points;
    size_t firsts;
    bool is_bounded;
} sd_device_bins;

typedef struct sd_points {
    const sd_cl_buffer *buffer;
    size_t count;
    size_t firsts;   /* first references among them, which the histogram does not get */
    size_t deepest;  /* any longer distance is infinite */
    bool is_bounded; /* so there may be some */
} sd_points;

/* Device bytes for each unit of the deepest distance, at most. */
size_t sd_bins_bytes_per_key(const sd_device *device);

/* Counts the points' distances. May first drain into `histogram`, and counts them there if the
 * device has no room for the bins. */
stackdist_status sd_bins_add(sd_device *device, sd_device_bins *bins, sd_points points,
                             sd_histogram *histogram, stackdist_error *error);

/* Moves the counts to `histogram`. Fails unless every point is accounted for. */
stackdist_status sd_bins_drain(sd_device *device, sd_device_bins *bins, sd_histogram *histogram,
                               stackdist_error *error);

#endif
