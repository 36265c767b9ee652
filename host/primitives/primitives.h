/* The data-parallel building blocks that the OpenCL engines share. Each call only queues work. */
#ifndef SD_PRIMITIVES_PRIMITIVES_H
#define SD_PRIMITIVES_PRIMITIVES_H

#include "opencl/opencl.h"
#include "primitives/shape.h"
#include "stackdist/profiler.h"

enum { SD_MAX_SCAN_DEPTH = 32 };

/* A device with a built program, and the primitives' scratch space. */
typedef struct sd_device {
    sd_cl *cl;
    sd_shape shape;
    sd_cl_buffer scan_totals[SD_MAX_SCAN_DEPTH];
    sd_cl_buffer tile_table;
} sd_device;

/* Builds the shared kernels and the NULL-terminated `sources` for device->cl and device->shape,
 * with smaller groups if the driver asks for that. */
stackdist_status sd_device_build(sd_device *device, const char *const *sources,
                                 stackdist_error *error);
/* Opens the device that the options pick, in its shape, and builds. Close it even if this fails. */
stackdist_status sd_device_open(sd_device *device, const stackdist_profiler_options *options,
                                const char *const *sources, stackdist_error *error);
void sd_device_close(sd_device *device);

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
