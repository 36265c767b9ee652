#include "engine/device/radix/partition.h"

/* place_digits goes through a segment's blocks one after another. */
enum { MOST_BLOCKS = 2048, STAGE_RUN = 4 };

sd_partition sd_plan_partition(const sd_radix *radix, size_t length, size_t segments, bool is_first,
                               unsigned digit_bits) {
    size_t blocks = sd_divide_up(length, segments * radix->base.device->shape.block);
    return (sd_partition){is_first ? length : 0, segments, SD_MIN(SD_MAX(blocks, 1), MOST_BLOCKS),
                          digit_bits};
}

size_t sd_tally_bytes(const sd_radix *radix, sd_partition plan) {
    return (radix->base.sizes ? 16 : 4) * sd_partition_groups(plan) << plan.digit_bits;
}

bool sd_reserve_partition(sd_radix *radix, sd_partition plan) {
    size_t bytes = 4 * ((plan.segments << plan.digit_bits) + 1);
    return sd_radix_reserve(radix, SD_TALLIES, sd_tally_bytes(radix, plan)) &&
           sd_radix_reserve(radix, SD_STARTS, bytes) &&
           sd_radix_reserve(radix, SD_OTHER_STARTS, bytes);
}

void sd_place_digits(sd_radix *radix, sd_partition plan) {
    SD_LAUNCH(radix->base.device->cl, "place_digits", plan.segments,
              2 * sd_tally_bytes(radix, plan) + (4 * plan.segments << plan.digit_bits),
              SD_PARTITION_ARGUMENTS(radix, plan), SD_RADIX_BUFFER(radix, SD_TALLIES),
              SD_RADIX_BUFFER(radix, SD_OTHER_STARTS));
}

size_t sd_partition_runs(const sd_radix *radix, sd_partition plan, size_t count) {
    size_t tiles = sd_divide_up(count, STAGE_RUN * radix->base.device->shape.group);
    return SD_MIN(tiles << plan.digit_bits, count);
}

void sd_end_partition(sd_radix *radix, sd_partition plan, size_t count, size_t bytes) {
    sd_cl_count_scattered(radix->base.device->cl, count * bytes,
                          sd_partition_runs(radix, plan, count));
    sd_swap_buffers(&radix->buffers[SD_STARTS], &radix->buffers[SD_OTHER_STARTS]);
}
