/* The objects' sizes, for distances in bytes: kernels/sizes.cl. */
#ifndef SD_ENGINE_DEVICE_RADIX_SIZES_H
#define SD_ENGINE_DEVICE_RADIX_SIZES_H

#include "engine/device/radix/state.h"

bool sd_reserve_sizes(sd_radix *radix);

/* Extends SD_SUMS over the chunk. */
void sd_sum_chunk_sizes(sd_radix *radix);

/* After linking: fills SD_STORED. */
void sd_look_up_sizes(sd_radix *radix);

/* Downloads those, and checks the live bytes against the host's own count. */
stackdist_status sd_download_stored_sizes(sd_radix *radix, const uint64_t *sizes,
                                          uint64_t *stored_sizes, stackdist_error *error);

/* Leaves in SD_SUMS only the `keys` positions that are still live. */
void sd_carry_sizes_over(sd_radix *radix, size_t keys);

stackdist_status sd_download_live_sizes(sd_radix *radix, uint64_t *sizes, stackdist_error *error);

#endif
