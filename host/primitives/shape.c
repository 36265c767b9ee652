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
              .sort_run = 7,
              .radix_bits = 8,
              .hash_bits = 32,
              .patience = 1 << 16,
              .chunk = 1 << 24}},
    [CPU] = {"cpu",
             {.group = 1,
              .run = 4096,
              .merge_run = 32768,
              .bitonic_run = 2048,
              .sort_run = 1 << 16,
              .radix_bits = 11,
              .hash_bits = 32,
              .patience = 1 << 22,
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
    /* Each element of a tile takes up to 24 bytes, and the driver needs some. */
    size_t *runs[] = {&shape->run, &shape->merge_run, &shape->bitonic_run};
    for (size_t i = 0; index == CPU && i < SD_COUNT_OF(runs); i++)
        while (*runs[i] > 128 && 24 * *runs[i] > device->local_memory)
            *runs[i] /= 2;
    return STACKDIST_OK;
}

void sd_define_shape(const sd_shape *shape, char *definitions, size_t capacity) {
    snprintf(definitions, capacity,
             "-DRUN=%zu -DMERGE_RUN=%zu -DBITONIC_RUN=%zu -DSORT_RUN=%zu -DRADIX_BITS=%u",
             shape->run, shape->merge_run, shape->bitonic_run, shape->sort_run, shape->radix_bits);
}
