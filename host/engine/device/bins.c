#include "engine/device/bins.h"

#include <stdlib.h>

#include "base/memory.h"

enum { MAX_COPIES = 4, GROUPS_PER_UNIT = 8, DOWNLOAD_BINS = 1 << 18 };

static size_t copies_of(const sd_device *device) {
    uint64_t units = sd_cl_device(device->cl)->compute_units;
    return device->shape.group == 1 ? SD_MIN(units, MAX_COPIES) : 1;
}

size_t sd_bins_bytes_per_key(const sd_device *device) {
    return 6 * copies_of(device);
}

stackdist_status sd_bins_add(sd_device *device, sd_device_bins *bins, const sd_cl_buffer *points,
                             size_t count, size_t deepest, sd_histogram *histogram,
                             stackdist_error *error) {
    size_t copies = copies_of(device);
    if (deepest >= bins->bin_count || bins->references + count > SD_HISTOGRAM_MAX_OPEN)
        SD_TRY(sd_bins_drain(device, bins, histogram, error));
    if (deepest >= bins->bin_count) {
        bins->bin_count = deepest + deepest / 2 + 1;
        sd_cl_reserve(device->cl, &bins->buffer, 4 * copies * bins->bin_count);
    }
    if (bins->deepest == 0)
        sd_clear(device, &bins->buffer, copies * bins->bin_count);
    size_t groups = copies;
    if (device->shape.group > 1)
        groups = SD_MIN(sd_tiles(device, count),
                        GROUPS_PER_UNIT * sd_cl_device(device->cl)->compute_units);
    SD_LAUNCH(device->cl, "count_distances", groups, 16 * count, SD_BUFFER(points), SD_UINT(count),
              SD_UINT(deepest), SD_BUFFER(&bins->buffer), SD_UINT(bins->bin_count));
    bins->deepest = SD_MAX(bins->deepest, deepest);
    bins->references += count;
    return sd_cl_status(device->cl, error);
}

static stackdist_status download(sd_device *device, const sd_device_bins *bins, uint32_t *piece,
                                 uint32_t *totals, stackdist_error *error) {
    size_t finite = 0;
    for (size_t first = 1; first <= bins->deepest; first += DOWNLOAD_BINS) {
        size_t count = SD_MIN(bins->deepest + 1 - first, DOWNLOAD_BINS);
        SD_TRY(sd_cl_download(device->cl, &bins->buffer, 4 * first, piece, 4 * count, error));
        for (size_t i = 0; i < count; i++) {
            totals[first + i] += piece[i];
            finite += piece[i];
        }
    }
    if (finite > bins->references)
        return SD_FAIL(error, STACKDIST_ERROR_DEVICE, "%s counted more hits than references",
                       sd_cl_device(device->cl)->name);
    totals[0] += (uint32_t)(bins->references - finite);
    return STACKDIST_OK;
}

stackdist_status sd_bins_drain(sd_device *device, sd_device_bins *bins, sd_histogram *histogram,
                               stackdist_error *error) {
    if (bins->deepest == 0)
        return STACKDIST_OK;
    size_t copies = copies_of(device);
    if (copies > 1)
        SD_LAUNCH(device->cl, "fold_bins", sd_tiles(device, bins->bin_count),
                  12 * (copies - 1) * bins->bin_count, SD_BUFFER(&bins->buffer),
                  SD_UINT(bins->bin_count), SD_UINT(copies));
    SD_TRY(sd_histogram_open(histogram, bins->references, bins->deepest, error));
    uint32_t *piece = NULL;
    SD_TRY(SD_ALLOCATE(piece, SD_MIN(bins->deepest, DOWNLOAD_BINS), error));
    stackdist_status status = download(device, bins, piece, sd_histogram_bins(histogram), error);
    free(piece);
    bins->deepest = 0;
    bins->references = 0;
    return status;
}
