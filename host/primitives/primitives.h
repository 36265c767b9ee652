/* The data-parallel building blocks that the OpenCL engines share. Each call only queues work. */
#ifndef SD_PRIMITIVES_PRIMITIVES_H
#define SD_PRIMITIVES_PRIMITIVES_H

#include "primitives/device.h"

/* Work-groups for `count` elements, in tiles of the shape's plain run. */
static inline size_t sd_tiles(const sd_device *device, size_t count) {
    return sd_divide_up(count, device->shape.group * device->shape.run);
}

static inline void sd_swap_buffers(sd_cl_buffer *a, sd_cl_buffer *b) {
    sd_cl_buffer kept = *a;
    *a = *b;
    *b = kept;
}

/* Zeroes `count` 32-bit values. */
void sd_clear(sd_device *device, const sd_cl_buffer *values, size_t count);

typedef enum sd_scan_operation { SD_SCAN_SUM, SD_SCAN_COPY } sd_scan_operation;
typedef enum sd_direction { SD_FORWARD, SD_BACKWARD } sd_direction;

/* An exclusive scan of 32-bit values in place: kernels/scan.cl. */
void sd_scan(sd_device *device, const sd_cl_buffer *values, size_t count,
             sd_scan_operation operation, sd_direction direction);

/* Sorts 64-bit `input` into `keys`, with their 32-bit `positions`: kernels/bitonic.cl. */
void sd_bitonic_sort(sd_device *device, const sd_cl_buffer *input, const sd_cl_buffer *keys,
                     const sd_cl_buffer *positions, size_t count);

/* Sorts `keys` into pairs of hash and position: kernels/radix_sort.cl. May swap the two buffers. */
void sd_radix_sort(sd_device *device, const sd_cl_buffer *keys, size_t count, uint32_t seed,
                   sd_cl_buffer *sorted, sd_cl_buffer *spare);

/* Fills `points` for the `count` links after the first `live`: kernels/rank.cl. May swap the two
 * buffers. */
void sd_rank(sd_device *device, const sd_cl_buffer *links, size_t live, size_t count,
             sd_cl_buffer *points, sd_cl_buffer *spare);

#endif
