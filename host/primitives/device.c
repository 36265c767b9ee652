#include "primitives/device.h"

#include <stdio.h>
#include <string.h>

#include "primitives/sources.h"

stackdist_status sd_device_build(sd_device *device, const sd_program *program,
                                 stackdist_error *error) {
    const char *sources[16] = {sd_common_cl, sd_scan_cl};
    for (size_t i = 0; program->sources[i] && i + 3 < SD_COUNT_OF(sources); i++)
        sources[i + 2] = program->sources[i];
    char definitions[512];
    sd_define_shape(&device->shape, definitions, sizeof definitions);
    size_t used = strlen(definitions);
    snprintf(definitions + used, sizeof definitions - used, " %s",
             program->definitions ? program->definitions : "");
    for (; device->shape.group > 0; device->shape.group /= 2) {
        bool fits = false;
        SD_TRY(sd_cl_build(device->cl, sources, definitions, device->shape.group, &fits, error));
        if (fits)
            return STACKDIST_OK;
    }
    return SD_FAIL(error, STACKDIST_ERROR_DEVICE, "the kernels do not fit on %s at any group size",
                   sd_cl_device(device->cl)->name);
}

static void release_scratch(sd_device *device) {
    for (size_t depth = 0; depth < SD_MAX_SCAN_DEPTH; depth++)
        sd_cl_release(device->cl, &device->scan_totals[depth]);
    sd_cl_release(device->cl, &device->tile_table);
}

stackdist_status sd_device_open(sd_device *device, const stackdist_profiler_options *options,
                                const sd_program *program, stackdist_error *error) {
    SD_TRY(sd_cl_open(options->device, options->time_kernels, &device->cl, error));
    SD_TRY(sd_choose_shape(options->device_shape, sd_cl_device(device->cl), &device->shape, error));
    SD_TRY(sd_device_build(device, program, error));
    if (program->self_test)
        SD_TRY(program->self_test(device, program->context, error));
    release_scratch(device);
    sd_cl_begin_work(device->cl, options->device_memory);
    return sd_cl_status(device->cl, error);
}

void sd_device_close(sd_device *device) {
    if (!device->cl)
        return;
    release_scratch(device);
    sd_cl_close(device->cl);
}
