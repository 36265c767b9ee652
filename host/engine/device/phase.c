#include "engine/device/phase.h"

static void copy_keys(sd_phase *phase, const sd_cl_buffer *from, size_t count, size_t offset) {
    SD_LAUNCH(phase->device.cl, "copy_keys", sd_tiles(&phase->device, count), 16 * count,
              SD_BUFFER(from), SD_UINT(count), SD_BUFFER(&phase->keys), SD_UINT(offset));
}

/* One buffer at a time, so that there are never more than four. */
static void grow(sd_phase *phase, size_t room) {
    sd_cl *cl = phase->device.cl;
    sd_swap_buffers(&phase->keys, &phase->spare);
    sd_cl_reserve(cl, &phase->keys, 8 * room);
    copy_keys(phase, &phase->spare, phase->live, 0);
    sd_cl_reserve(cl, &phase->spare, 8 * room);
    sd_cl_reserve(cl, &phase->links, 8 * room);
    sd_cl_reserve(cl, &phase->points, 8 * room);
    sd_cl_reserve(cl, &phase->offsets, 4 * (sd_tiles(&phase->device, room) + 1));
    sd_cl_reserve(cl, &phase->answer, 4);
}

void sd_phase_load(sd_phase *phase, const sd_cl_buffer *chunk, size_t count, size_t room) {
    phase->count = count;
    if (8 * sd_phase_length(phase) > phase->keys.bytes)
        grow(phase, room);
    copy_keys(phase, chunk, count, phase->live);
    /* After this the next chunk may overwrite this one. */
    sd_cl_wait(phase->device.cl);
}

stackdist_status sd_phase_count_ends(sd_phase *phase, sd_end end, size_t *count,
                                     stackdist_error *error) {
    sd_device *device = &phase->device;
    size_t length = sd_phase_length(phase);
    size_t tiles = sd_tiles(device, length);
    SD_LAUNCH(device->cl, "count_ends", tiles, 8 * length + 4 * tiles, SD_BUFFER(&phase->links),
              SD_UINT(length), SD_UINT(end), SD_BUFFER(&phase->offsets));
    sd_scan(device, &phase->offsets, tiles + 1, SD_SCAN_SUM, SD_FORWARD);
    uint32_t total = 0;
    SD_TRY(sd_cl_download(device->cl, &phase->offsets, 4 * tiles, &total, sizeof total, error));
    if (total == 0 || total > length)
        return SD_FAIL(error, STACKDIST_ERROR_DEVICE,
                       "%s found %u distinct keys among %zu, which cannot be",
                       sd_cl_device(device->cl)->name, total, length);
    *count = total;
    return STACKDIST_OK;
}

void sd_phase_gather_ends(sd_phase *phase, sd_end end, size_t count, size_t keep) {
    size_t length = sd_phase_length(phase);
    SD_LAUNCH(phase->device.cl, "gather_ends", sd_tiles(&phase->device, length),
              8 * length + 16 * keep, SD_BUFFER(&phase->links), SD_BUFFER(&phase->keys),
              SD_UINT(length), SD_UINT(end), SD_BUFFER(&phase->offsets), SD_UINT(count - keep),
              SD_BUFFER(&phase->spare));
}

stackdist_status sd_phase_read_distances(sd_phase *phase, uint32_t *distances,
                                         stackdist_error *error) {
    sd_cl *cl = phase->device.cl;
    size_t length = sd_phase_length(phase);
    SD_LAUNCH(cl, "link_forward", sd_tiles(&phase->device, length), 4 * (length + phase->count),
              SD_BUFFER(&phase->links), SD_UINT(length));
    SD_LAUNCH(cl, "deliver_distances", sd_tiles(&phase->device, phase->count), 28 * phase->count,
              SD_BUFFER(&phase->points), SD_BUFFER(&phase->links), SD_UINT(phase->live),
              SD_UINT(phase->count), SD_UINT(phase->max_size), SD_BUFFER(&phase->spare));
    return sd_cl_download(cl, &phase->spare, 0, distances, 4 * phase->count, error);
}

void sd_phase_close(sd_phase *phase) {
    sd_cl_buffer *buffers[] = {&phase->keys,  &phase->links,   &phase->points,
                               &phase->spare, &phase->offsets, &phase->answer};
    for (size_t i = 0; i < SD_COUNT_OF(buffers); i++)
        sd_cl_release(phase->device.cl, buffers[i]);
    sd_device_close(&phase->device);
}
