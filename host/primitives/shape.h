/* Tile shapes: how kernels divide their work, by type of device. */
#ifndef SD_PRIMITIVES_SHAPE_H
#define SD_PRIMITIVES_SHAPE_H

#include "base/error.h"
#include "stackdist/devices.h"

typedef struct sd_shape {
    size_t group; /* items in a work-group; a power of two */
    /* Elements for each item. */
    size_t run;
    size_t merge_run;
    size_t bitonic_run; /* a power of two, at least 2 */
    size_t sort_run;
    unsigned radix_bits; /* sorted in one pass */
    unsigned hash_bits;  /* sorted in all */
    size_t patience;     /* steps in a walk past colliding keys, at first: kernels/radix.cl */
    /* References in a phase once the trace has proved long, if the live keys ask for no more. */
    size_t chunk;
} sd_shape;

/* `name` is "gpu", "cpu", or NULL to go by the device. */
stackdist_status sd_choose_shape(const char *name, const stackdist_device *device, sd_shape *shape,
                                 stackdist_error *error);

/* The shape as compiler options, but for the group size. */
void sd_define_shape(const sd_shape *shape, char *definitions, size_t capacity);

#endif
