#include "engine/device/radix/ranks.h"

#include "engine/device/radix/partition.h"

enum { LEAST_LEAF_BITS = 6, MOST_LEVELS = 32 };

typedef struct plan {
    size_t level_count;
    sd_partition levels[MOST_LEVELS];
    unsigned shifts[MOST_LEVELS]; /* of each one's digit; the last is the leaves' bits */
    size_t leaves;
} plan;

/* The fewest partitions after which a segment is a leaf, with digits of about equal width. */
static plan plan_for(const sd_radix *radix) {
    const sd_shape *shape = &radix->base.device->shape;
    bool by_bytes = radix->base.sizes != NULL;
    size_t positions = radix->base.live + radix->length;
    unsigned bits = SD_MAX(sd_log2_up(positions), LEAST_LEAF_BITS);
    unsigned leaf_bits = SD_MAX(bits - SD_MIN(bits, shape->least_leaves_bits), LEAST_LEAF_BITS);
    leaf_bits = SD_MIN(leaf_bits, shape->leaf_bits[by_bytes]);
    plan made = {.level_count =
                     SD_MAX(sd_divide_up(bits - leaf_bits, shape->digit_bits[by_bytes]), 1),
                 .leaves = sd_divide_up(positions, (size_t)1 << leaf_bits)};
    for (size_t i = 0; i < made.level_count; i++) {
        unsigned digit_bits = (unsigned)sd_divide_up(bits - leaf_bits, made.level_count - i);
        size_t segments = sd_divide_up(positions, (size_t)1 << bits);
        made.levels[i] = sd_plan_partition(radix, radix->length, segments, i == 0, digit_bits);
        made.shifts[i] = bits -= digit_bits;
    }
    return made;
}

static size_t mark_bytes(const plan *made) {
    return made->leaves << made->shifts[made->level_count - 1] >> 2;
}

bool sd_reserve_ranking(sd_radix *radix) {
    const sd_phase *phase = &radix->base;
    plan made = plan_for(radix);
    for (size_t i = 0; i < made.level_count; i++)
        if (!sd_reserve_partition(radix, made.levels[i]))
            return false;
    return sd_radix_reserve(radix, SD_MARKS, mark_bytes(&made)) &&
           sd_radix_reserve(
               radix, SD_BY_PREVIOUS,
               phase->wants_distances ? sd_amount_bytes(radix) * (phase->live + radix->length) : 1);
}

#define RANKING_ARGUMENTS                                                                          \
    SD_PARTITION_ARGUMENTS(radix, level), SD_UINT(shift), SD_RADIX_BUFFER(radix, SD_PREVIOUS),     \
        SD_UINT(phase->live), SD_BUFFER(from), SD_RADIX_BUFFER(radix, SD_SUMS),                    \
        SD_RADIX_BUFFER(radix, SD_STORED), SD_RADIX_BUFFER(radix, SD_TALLIES)

static void partition(sd_radix *radix, sd_partition level, unsigned shift, const sd_cl_buffer *from,
                      const sd_cl_buffer *to) {
    const sd_phase *phase = &radix->base;
    sd_cl *cl = phase->device->cl;
    size_t groups = sd_partition_groups(level);
    size_t points = phase->point_count;
    size_t tallies = sd_tally_bytes(radix, level);
    size_t read = level.count ? 4 * level.count : sd_point_bytes(radix) * points;
    /* By bytes, the first partition reads weights in order, and later ones look them up. */
    size_t in_order = phase->sizes ? 8 * level.count : 0;
    size_t looked_up = phase->sizes && !level.count ? points : 0;
    SD_LAUNCH(cl, "tally_points", groups, read + in_order + tallies, RANKING_ARGUMENTS);
    sd_cl_count_scattered(cl, 16 * looked_up, looked_up);
    sd_place_digits(radix, level);
    SD_LAUNCH(cl, "move_points", groups, read + 2 * in_order + 3 * tallies, RANKING_ARGUMENTS,
              SD_RADIX_BUFFER(radix, SD_OTHER_STARTS), SD_BUFFER(to));
    sd_cl_count_scattered(cl, 16 * looked_up, looked_up);
    sd_end_partition(radix, level, points, sd_point_bytes(radix));
}

void sd_rank_by_partitions(sd_radix *radix) {
    sd_phase *phase = &radix->base;
    sd_cl *cl = phase->device->cl;
    plan made = plan_for(radix);
    size_t points = phase->point_count = radix->length - phase->first_references;
    const sd_cl_buffer *buffers[] = {&radix->buffers[SD_REFERENCES], &phase->points};
    for (size_t i = 0, left = made.level_count; left > 0; i++, left--)
        partition(radix, made.levels[i], made.shifts[i], buffers[(left + 1) % 2],
                  buffers[left % 2]);
    SD_LAUNCH(cl, "finish_ranks", made.leaves,
              (phase->sizes ? 12 : 16) * points + mark_bytes(&made), SD_BUFFER(&phase->points),
              SD_RADIX_BUFFER(radix, SD_STARTS), SD_UINT(made.shifts[made.level_count - 1]),
              SD_RADIX_BUFFER(radix, SD_SUMS), SD_UINT(phase->wants_distances),
              SD_RADIX_BUFFER(radix, SD_BY_PREVIOUS), SD_RADIX_BUFFER(radix, SD_MARKS),
              SD_RADIX_BUFFER(radix, SD_TOTALS));
    if (phase->sizes)
        sd_cl_count_scattered(cl, 16 * points, points);
    if (phase->wants_distances)
        sd_cl_count_scattered(cl, sd_amount_bytes(radix) * points, points);
    radix->expected.points_ranked += (uint32_t)points;
    radix->expected.positions_marked += (uint32_t)points;
}

stackdist_status sd_download_distances(sd_radix *radix, void *distances, stackdist_error *error) {
    sd_device *device = radix->base.device;
    size_t bytes = sd_amount_bytes(radix);
    /* The points may still be waiting to be counted, but the references are done with. */
    const sd_cl_buffer *in_order = &radix->buffers[SD_REFERENCES];
    SD_LAUNCH(device->cl, "collect_distances", sd_tiles(device, radix->length),
              (4 + bytes) * radix->length, SD_RADIX_BUFFER(radix, SD_PREVIOUS),
              SD_UINT(radix->length), SD_RADIX_BUFFER(radix, SD_BY_PREVIOUS), SD_BUFFER(in_order));
    sd_cl_count_scattered(device->cl, bytes * radix->base.point_count, radix->base.point_count);
    return sd_cl_download(device->cl, in_order, 0, distances, bytes * radix->length, error);
}
