/* Resolving the reuses within windows: kernels/local_reuse.cl. */
#ifndef SD_ENGINE_DEVICE_RADIX_WINDOWS_H
#define SD_ENGINE_DEVICE_RADIX_WINDOWS_H

#include "engine/device/radix/state.h"

/* Sets radix->has_windows and radix->length, and the phase's near distances. */
stackdist_status sd_resolve_windows(sd_radix *radix, stackdist_error *error);

/* Spreads the `length` distances of the shorter trace among those that the windows found. */
stackdist_status sd_merge_window_distances(sd_radix *radix, uint32_t *distances,
                                           stackdist_error *error);

#endif
