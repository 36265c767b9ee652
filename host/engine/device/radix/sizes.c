#include "engine/device/radix/sizes.h"

bool sd_reserve_sizes(sd_radix *radix) {
    const sd_phase *phase = &radix->base;
    size_t positions = phase->live + phase->count;
    return sd_try_to_grow(phase->device, &radix->buffers[SD_SUMS], phase->live + (phase->live > 0),
                          positions + 1) &&
           sd_radix_reserve(radix, SD_STORED, 8 * phase->count) &&
           sd_radix_reserve(radix, SD_SIZE_TOTALS, 8 * sd_tiles(phase->device, positions));
}

static void sum_sizes(sd_radix *radix, const sd_cl_buffer *sizes, size_t first, size_t count,
                      size_t base) {
    sd_cl *cl = radix->base.device->cl;
    size_t tiles = sd_tiles(radix->base.device, count);
    SD_LAUNCH(cl, "total_sizes", tiles, 8 * (count + tiles), SD_BUFFER(sizes), SD_UINT(first),
              SD_UINT(count), SD_RADIX_BUFFER(radix, SD_SIZE_TOTALS));
    SD_LAUNCH(cl, "scan_size_totals", 1, 16 * tiles, SD_RADIX_BUFFER(radix, SD_SIZE_TOTALS),
              SD_UINT(tiles), SD_RADIX_BUFFER(radix, SD_SUMS), SD_UINT(base));
    SD_LAUNCH(cl, "sum_sizes", tiles, 16 * count + 8 * tiles, SD_BUFFER(sizes), SD_UINT(first),
              SD_UINT(count), SD_RADIX_BUFFER(radix, SD_SIZE_TOTALS),
              SD_RADIX_BUFFER(radix, SD_SUMS), SD_UINT(base));
}

void sd_sum_chunk_sizes(sd_radix *radix) {
    const sd_phase *phase = &radix->base;
    sum_sizes(radix, phase->sizes, phase->first, phase->count, phase->live);
}

void sd_look_up_sizes(sd_radix *radix) {
    sd_device *device = radix->base.device;
    size_t count = radix->length;
    SD_LAUNCH(device->cl, "look_up_sizes", sd_tiles(device, count), 12 * count,
              SD_RADIX_BUFFER(radix, SD_PREVIOUS), SD_UINT(count), SD_RADIX_BUFFER(radix, SD_SUMS),
              SD_RADIX_BUFFER(radix, SD_STORED));
    sd_cl_count_scattered(device->cl, 16 * count, count);
}

stackdist_status sd_download_stored_sizes(sd_radix *radix, const uint64_t *sizes,
                                          uint64_t *stored_sizes, stackdist_error *error) {
    const sd_phase *phase = &radix->base;
    sd_cl *cl = phase->device->cl;
    uint64_t total = 0;
    SD_TRY(sd_cl_download(cl, &radix->buffers[SD_SUMS], 8 * (phase->live + phase->count), &total,
                          sizeof total, error));
    SD_TRY(
        sd_cl_download(cl, &radix->buffers[SD_STORED], 0, stored_sizes, 8 * phase->count, error));
    uint64_t added = 0;
    uint64_t replaced = 0;
    for (size_t i = 0; i < phase->count; i++) {
        added += sizes[i];
        replaced += stored_sizes[i];
    }
    if (total != radix->live_bytes + added)
        return sd_cl_distrust(cl, "it has lost or gained bytes", error);
    radix->live_bytes = total - replaced;
    return STACKDIST_OK;
}

void sd_carry_sizes_over(sd_radix *radix, size_t keys) {
    sd_device *device = radix->base.device;
    size_t positions = radix->base.live + radix->length;
    const sd_cl_buffer *sizes = &radix->buffers[SD_BY_PREVIOUS];
    SD_LAUNCH(device->cl, "gather_live_sizes", sd_tiles(device, positions),
              8 * (positions + keys) + positions / 4, SD_RADIX_BUFFER(radix, SD_SUMS),
              SD_UINT(positions), SD_RADIX_BUFFER(radix, SD_MARKS), SD_BUFFER(sizes));
    sum_sizes(radix, sizes, 0, keys, 0);
}

stackdist_status sd_download_live_sizes(sd_radix *radix, uint64_t *sizes, stackdist_error *error) {
    size_t count = radix->base.live;
    SD_TRY(sd_cl_download(radix->base.device->cl, &radix->buffers[SD_SUMS], 8, sizes, 8 * count,
                          error));
    for (size_t i = count; i-- > 1;)
        sizes[i] -= sizes[i - 1];
    return STACKDIST_OK;
}
