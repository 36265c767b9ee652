#include "cli/bench/timing.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static int compare_reals(const void *a, const void *b) {
    double left = *(const double *)a;
    double right = *(const double *)b;
    return (left > right) - (left < right);
}

double median_of(double *values, size_t count) {
    qsort(values, count, sizeof *values, compare_reals);
    return (values[(count - 1) / 2] + values[count / 2]) / 2;
}

static void name_hardware(const stackdist_profiler_options *options,
                          const stackdist_profiler *profiler, timing *result) {
    const char *own = stackdist_profiler_hardware(profiler);
    char processor[256];
    stackdist_processor_name(processor, sizeof processor);
    snprintf(result->hardware, sizeof result->hardware, "%s%s%s", processor, *own ? ", " : "", own);
    result->hardware_type = "cpu";
    if (!result->on_device)
        return;
    stackdist_devices *devices = NULL;
    size_t index = 0;
    check(stackdist_devices_list(&devices, &failure));
    check(stackdist_devices_select(devices, options->device, &index, &failure));
    const stackdist_device *device = stackdist_devices_at(devices, index);
    snprintf(result->hardware, sizeof result->hardware, "%s, %s %s", own, device->platform,
             device->driver);
    result->hardware_type = device->type;
    stackdist_devices_destroy(devices);
}

static void keep_stats(stackdist_profiler *profiler, timing *result) {
    const stackdist_device_stats *stats = stackdist_profiler_device_stats(profiler);
    result->on_device = stats != NULL;
    if (!stats)
        return;
    result->device = *stats;
    result->device.kernel_count =
        stats->kernel_count < MAX_KERNELS ? stats->kernel_count : MAX_KERNELS;
    memcpy(result->kernels, stats->kernels, result->device.kernel_count * sizeof *stats->kernels);
    result->device.kernels = NULL;
}

static stackdist_status run_once(const stackdist_profiler_options *options, const uint64_t *keys,
                                 size_t count, const stackdist_curve *expected, timing *result) {
    stackdist_profiler *profiler = NULL;
    stackdist_curve *curve = NULL;
    stackdist_status status = stackdist_profiler_create(options, &profiler, &failure);
    double start = seconds_now();
    if (status == STACKDIST_OK)
        status = stackdist_profiler_push(profiler, keys, count, NULL, &failure);
    if (status == STACKDIST_OK)
        status = stackdist_profiler_curve(profiler, &curve, &failure);
    result->median_seconds = seconds_now() - start;
    if (status == STACKDIST_OK) {
        keep_stats(profiler, result);
        name_hardware(options, profiler, result);
        if (stackdist_curve_compare(curve, expected, &failure) != STACKDIST_OK)
            fail(EXIT_DISAGREE, "%s on %s is wrong: %s", options->engine, result->hardware,
                 failure.message);
    }
    stackdist_curve_destroy(curve);
    stackdist_profiler_destroy(profiler);
    return status;
}

bool time_engine(const stackdist_profiler_options *options, const uint64_t *keys, size_t count,
                 const stackdist_curve *expected, size_t repeats, timing *result) {
    *result = (timing){0};
    stackdist_status status = run_once(options, keys, count, expected, result);
    if (status == STACKDIST_ERROR_LIMIT)
        return false;
    check(status);
    double compile_seconds = result->device.compile_seconds;
    double whole[MAX_REPEATS];
    double transfer[MAX_REPEATS];
    double kernel[MAX_REPEATS];
    for (size_t i = 0; i < repeats; i++) {
        check(run_once(options, keys, count, expected, result));
        whole[i] = result->median_seconds;
        transfer[i] = result->device.transfer_seconds;
        kernel[i] = result->device.kernel_seconds;
    }
    result->median_seconds = median_of(whole, repeats);
    result->least_seconds = whole[0];
    result->most_seconds = whole[repeats - 1];
    result->device.compile_seconds = compile_seconds;
    result->device.transfer_seconds = median_of(transfer, repeats);
    result->device.kernel_seconds = median_of(kernel, repeats);
    return true;
}
