/* Distances from previous positions: kernels/multiway_rank.cl. */
#ifndef SD_ENGINE_DEVICE_RADIX_RANKS_H
#define SD_ENGINE_DEVICE_RADIX_RANKS_H

#include "engine/device/radix/state.h"

bool sd_reserve_ranking(sd_radix *radix);

/* Fills the phase's points and SD_MARKS; and SD_BY_PREVIOUS if the phase wants distances. */
void sd_rank_by_partitions(sd_radix *radix);

/* Downloads the `length` distances, in order, with all bits set for a first reference. */
stackdist_status sd_download_distances(sd_radix *radix, void *distances, stackdist_error *error);

#endif
