/* The host's side of kernels/partition.cl. */
#ifndef SD_ENGINE_DEVICE_RADIX_PARTITION_H
#define SD_ENGINE_DEVICE_RADIX_PARTITION_H

#include "engine/device/radix/state.h"

typedef struct sd_partition {
    size_t count; /* for the first partition; 0 for a later one, which splits the segments before */
    size_t segments;
    size_t blocks; /* in each segment */
    unsigned digit_bits;
} sd_partition;

/* The segments' starts are in SD_STARTS, and the new ones go to SD_OTHER_STARTS. */
#define SD_PARTITION_ARGUMENTS(radix, plan)                                                        \
    SD_RADIX_BUFFER(radix, SD_STARTS), SD_UINT((plan).count), SD_UINT((plan).blocks),              \
        SD_UINT((plan).digit_bits)

/* `length` is the elements in all. */
sd_partition sd_plan_partition(const sd_radix *radix, size_t length, size_t segments, bool is_first,
                               unsigned digit_bits);
bool sd_reserve_partition(sd_radix *radix, sd_partition plan);

static inline size_t sd_partition_groups(sd_partition plan) {
    return plan.segments * plan.blocks;
}

size_t sd_tally_bytes(const sd_radix *radix, sd_partition plan);

/* Between the kernel that tallies and the one that moves. */
void sd_place_digits(sd_radix *radix, sd_partition plan);

/* After the kernel that moves `count` elements of `bytes` each: counts its writes, and makes the
 * new segments the present ones. */
void sd_end_partition(sd_radix *radix, sd_partition plan, size_t count, size_t bytes);

/* In how many separate runs those writes are. */
size_t sd_partition_runs(const sd_radix *radix, sd_partition plan, size_t count);

#endif
