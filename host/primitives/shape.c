#include "primitives/shape.h"

#include <stdio.h>
#include <string.h>

#include "base/util.h"

enum { GPU, CPU };

static const struct {
    const char *name;
    sd_shape shape;
} shapes[] = {
    /* Within every device's guaranteed limits. Odd runs spread items over local memory's banks. */
    [GPU] = {"gpu",
             {.group = 256,
              .run = 5,
              .merge_run = 5,
              .bitonic_run = 8,
              .window_bits = 10,
              .leaf_bits = {17, 11},
              .digit_bits = {8, 8},
              .bucket_bits = SD_BUCKET_BITS,
              .least_leaves_bits = 8,
              .block = 1 << 14,
              .link_length = 3 << 15,
              .window_share = 0.75,
              .chunk = 1 << 24}},
    [CPU] = {"cpu",
             {.group = 1,
              .run = 4096,
              .merge_run = 32768,
              .bitonic_run = 2048,
              .window_bits = 12,
              .leaf_bits = {18, 15},
              .digit_bits = {8, 10},
              .bucket_bits = SD_BUCKET_BITS,
              .least_leaves_bits = 4,
              .block = 1 << 16,
              .link_length = 1 << 26,
              .window_share = 0.3,
              .chunk = 1 << 20}},
};

static const char *shape_name(size_t index) {
    return index < SD_COUNT_OF(shapes) ? shapes[index].name : NULL;
}

stackdist_status sd_choose_shape(const char *name, const stackdist_device *device, sd_shape *shape,
                                 stackdist_error *error) {
    size_t index = strcmp(device->type, "cpu") == 0 ? CPU : GPU;
    if (name)
        SD_TRY(sd_find_name("device shape", name, shape_name, &index, error));
    *shape = shapes[index].shape;
    while (shape->group > SD_MAX(device->max_group_size, 1))
        shape->group /= 2;
    /* A simulator runs groups one by one, and is slowed by each that has little to do. */
    if (strcmp(device->type, "simulator") == 0)
        shape->bucket_bits = shape->least_leaves_bits = 1;
    /* Each element of a tile takes up to 24 bytes, and the driver needs some. */
    size_t *runs[] = {&shape->run, &shape->merge_run, &shape->bitonic_run};
    for (size_t i = 0; index == CPU && i < SD_COUNT_OF(runs); i++)
        while (*runs[i] > 128 && 24 * *runs[i] > device->local_memory)
            *runs[i] /= 2;
    while (index == CPU && shape->window_bits > 8 &&
           28U << shape->window_bits > device->local_memory)
        shape->window_bits--;
    while (index == CPU && shape->leaf_bits[0] > 12 &&
           1U << shape->leaf_bits[0] >> 2 > device->local_memory)
        shape->leaf_bits[0]--;
    while (index == CPU && shape->leaf_bits[1] > 8 &&
           12U << shape->leaf_bits[1] > device->local_memory)
        shape->leaf_bits[1]--;
    return STACKDIST_OK;
}

void sd_define_shape(const sd_shape *shape, char *definitions, size_t capacity) {
    snprintf(definitions, capacity,
             "-DRUN=%zu -DMERGE_RUN=%zu -DBITONIC_RUN=%zu -DWINDOW_BITS=%u -DPLAIN_LEAF_BITS=%u "
             "-DWEIGHTED_LEAF_BITS=%u -DPLAIN_DIGIT_BITS=%u -DWEIGHTED_DIGIT_BITS=%u",
             shape->run, shape->merge_run, shape->bitonic_run, shape->window_bits,
             shape->leaf_bits[0], shape->leaf_bits[1], shape->digit_bits[0], shape->digit_bits[1]);
}
