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

/* Copies `count` 64-bit words. */
void sd_copy_words(sd_device *device, const sd_cl_buffer *from, size_t first, size_t count,
                   const sd_cl_buffer *to, size_t offset);

/* These are as sd_cl_try_reserve. The first takes some to spare where memory is plentiful. The
 * second is for `count` 64-bit words, and keeps the first `kept` even if it fails. The third is for
 * what the primitives below need, for `count` elements. */
bool sd_try_for_room(sd_device *device, sd_cl_buffer *buffer, size_t bytes);
bool sd_try_to_grow(sd_device *device, sd_cl_buffer *buffer, size_t kept, size_t count);
bool sd_try_for_scratch(sd_device *device, size_t count);

typedef enum sd_scan_operation { SD_SCAN_SUM, SD_SCAN_COPY } sd_scan_operation;
typedef enum sd_direction { SD_FORWARD, SD_BACKWARD } sd_direction;

/* An exclusive scan of 32-bit values in place: kernels/scan.cl. */
void sd_scan(sd_device *device, const sd_cl_buffer *values, size_t count,
             sd_scan_operation operation, sd_direction direction);

/* Sorts 64-bit `input` into `keys`, with their 32-bit `positions`: kernels/bitonic.cl. */
void sd_bitonic_sort(sd_device *device, const sd_cl_buffer *input, const sd_cl_buffer *keys,
                     const sd_cl_buffer *positions, size_t count);

/* Fills `points` for the `count` links after the first `live`: kernels/rank.cl. May swap the two
 * buffers. */
void sd_rank(sd_device *device, const sd_cl_buffer *links, size_t live, size_t count,
             sd_cl_buffer *points, sd_cl_buffer *spare);

#endif
