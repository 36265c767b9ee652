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

/* One kernel's part in stackdist_device_stats. */
typedef struct stackdist_kernel_stats {
    char name[48];
    uint64_t launches;
    uint64_t bytes;
    double seconds;
} stackdist_kernel_stats;

/* What a run has asked of its device. Later versions may add fields at the end. */
typedef struct stackdist_device_stats {
    double compile_seconds;
    double transfer_seconds; /* uploads overlap the kernels, so the times may add to more than the
                                run */
    double kernel_seconds;   /* by the device's clock; 0 unless the run is timed */
    uint64_t launches;
    uint64_t
        traffic_bytes; /* what the kernels read and write in global memory, before any caching */
    uint64_t uploaded_bytes;
    uint64_t downloaded_bytes;
    uint64_t peak_memory;
    size_t kernel_count;
    const stackdist_kernel_stats *kernels;
    /* The traffic, with each scattered access rounded up to sectors of 32 bytes; in all, and for
     * each of `kernels`. */
    uint64_t sector_bytes;
    const uint64_t *kernel_sector_bytes;
} stackdist_device_stats;

/* PoCL hides its device if it cannot write its cache in the home folder. In that case this points
 * POCL_CACHE_DIR at a private temporary folder. It may call setenv, so call it before starting any
 * thread, and before any other use of OpenCL. */
STACKDIST_API void stackdist_devices_prepare_environment(void);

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
