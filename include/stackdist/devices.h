/* The OpenCL devices of this machine. */
#ifndef STACKDIST_DEVICES_H
#define STACKDIST_DEVICES_H

#include "stackdist/status.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef struct stackdist_device {
    const char *name;
    const char *platform;
    const char *driver;
    const char *type; /* "gpu", "cpu", "accelerator" or "simulator" */
    uint64_t memory;
    uint64_t max_allocation;
    uint64_t local_memory;
    uint64_t max_group_size;
    uint64_t compute_units;
} stackdist_device;

typedef struct stackdist_devices stackdist_devices;

/* STACKDIST_ERROR_DEVICE, with the likely cause, if there is no device. */
STACKDIST_API stackdist_status stackdist_devices_list(stackdist_devices **devices,
                                                      stackdist_error *error);

/* Counted from 0; NULL past the last. Valid as long as the list. */
STACKDIST_API const stackdist_device *stackdist_devices_at(const stackdist_devices *devices,
                                                           size_t index);

/* The index of the device that `selector` picks: see stackdist_profiler_options.device. */
STACKDIST_API stackdist_status stackdist_devices_select(const stackdist_devices *devices,
                                                        const char *selector, size_t *index,
                                                        stackdist_error *error);

STACKDIST_API void stackdist_devices_destroy(stackdist_devices *devices);

#ifdef __cplusplus
}
#endif
#endif
