#include "commands/bench/timing.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/clock.h"
#include "stackdist/machine.h"
#include "stackdist/verifier.h"

static int compare_reals(const void *a, const void *b) {
    double left = *(const double *)a;
    double right = *(const double *)b;
    return (left > right) - (left < right);
}

double sd_median_of(double *values, size_t count) {
    qsort(values, count, sizeof *values, compare_reals);
    return (values[(count - 1) / 2] + values[count / 2]) / 2;
}

static stackdist_status name_hardware(const stackdist_profiler_options *options,
                                      const stackdist_profiler *profiler, sd_timing *result,
                                      stackdist_error *error) {
    const char *own = stackdist_profiler_hardware(profiler);
    char processor[256];
    stackdist_processor_name(processor, sizeof processor);
    snprintf(result->hardware, sizeof result->hardware, "%s%s%s", processor, *own ? ", " : "", own);
    result->hardware_type = "cpu";
    if (!result->on_device)
        return STACKDIST_OK;
    stackdist_devices *devices = NULL;
    size_t index = 0;
    SD_TRY(stackdist_devices_list(&devices, error));
    stackdist_status status = stackdist_devices_select(devices, options->device, &index, error);
    const stackdist_device *device = stackdist_devices_at(devices, index);
    if (status == STACKDIST_OK) {
        snprintf(result->hardware, sizeof result->hardware, "%s, %s %s", own, device->platform,
                 device->driver);
        result->hardware_type = device->type;
    }
    stackdist_devices_destroy(devices);
    return status;
}

static void keep_stats(stackdist_profiler *profiler, sd_timing *result) {
    const stackdist_device_stats *stats = stackdist_profiler_device_stats(profiler);
    result->on_device = stats != NULL;
    if (!stats)
        return;
    result->device = *stats;
    result->device.kernel_count =
        stats->kernel_count < SD_MAX_KERNELS ? stats->kernel_count : SD_MAX_KERNELS;
    memcpy(result->kernels, stats->kernels, result->device.kernel_count * sizeof *stats->kernels);
    memcpy(result->sector_bytes, stats->kernel_sector_bytes,
           result->device.kernel_count * sizeof *result->sector_bytes);
    result->device.kernels = NULL;
    result->device.kernel_sector_bytes = NULL;
}

static stackdist_status run_once(const stackdist_profiler_options *options, const uint64_t *keys,
                                 size_t count, const stackdist_curve *expected, sd_timing *result,
                                 stackdist_error *error) {
    stackdist_profiler *profiler = NULL;
    stackdist_curve *curve = NULL;
    stackdist_status status = stackdist_profiler_create(options, &profiler, error);
    double start = sd_seconds_now();
    if (status == STACKDIST_OK)
        status = stackdist_profiler_push(profiler, keys, count, NULL, error);
    if (status == STACKDIST_OK)
        status = stackdist_profiler_curve(profiler, &curve, error);
    result->median_seconds = sd_seconds_now() - start;
    if (status == STACKDIST_OK) {
        keep_stats(profiler, result);
        status = name_hardware(options, profiler, result, error);
    }
    if (status == STACKDIST_OK && stackdist_curve_compare(curve, expected, error) != STACKDIST_OK)
        status = SD_FAIL(error, STACKDIST_ERROR_MISMATCH, "%s on %s is wrong: %s", options->engine,
                         result->hardware, error->message);
    stackdist_curve_destroy(curve);
    stackdist_profiler_destroy(profiler);
    return status;
}

stackdist_status sd_time_engine(const stackdist_profiler_options *options, const uint64_t *keys,
                                size_t count, const stackdist_curve *expected, size_t repeats,
                                sd_timing *result, stackdist_error *error) {
    *result = (sd_timing){0};
    SD_TRY(run_once(options, keys, count, expected, result, error));
    double compile_seconds = result->device.compile_seconds;
    double whole[SD_MAX_REPEATS];
    double transfer[SD_MAX_REPEATS];
    double kernel[SD_MAX_REPEATS];
    for (size_t i = 0; i < repeats; i++) {
        SD_TRY(run_once(options, keys, count, expected, result, error));
        whole[i] = result->median_seconds;
        transfer[i] = result->device.transfer_seconds;
        kernel[i] = result->device.kernel_seconds;
    }
    result->median_seconds = sd_median_of(whole, repeats);
    result->least_seconds = whole[0];
    result->most_seconds = whole[repeats - 1];
    result->device.compile_seconds = compile_seconds;
    result->device.transfer_seconds = sd_median_of(transfer, repeats);
    result->device.kernel_seconds = sd_median_of(kernel, repeats);
    return STACKDIST_OK;
}
