#include "engine/device/replay/replay.h"

bool sd_replay_load(sd_replay *replay, sd_room *room) {
    sd_phase *phase = &replay->base;
    sd_device *device = phase->device;
    size_t length = sd_replay_length(replay);
    /* The others make way, so that the old keys and the new are never there beside them all. */
    if (8 * length > replay->keys.bytes)
        sd_replay_release(phase, false);
    bool fits = length < 1U << 29 && sd_try_to_grow(device, &replay->keys, phase->live, length) &&
                sd_try_for_room(device, &replay->spare, 8 * length) &&
                sd_try_for_room(device, &replay->links, 8 * length) &&
                sd_try_for_room(device, &phase->points, 8 * length) &&
                sd_try_for_room(device, &replay->offsets, 4 * (sd_tiles(device, length) + 1)) &&
                sd_try_for_room(device, &replay->answer, 4) &&
                sd_try_for_scratch(device, 2 * length);
    *room = fits ? SD_ROOM_ENOUGH : SD_NO_ROOM_FOR_CHUNK;
    if (!fits)
        return false;
    sd_copy_words(device, phase->keys, phase->first, phase->count, &replay->keys, phase->live);
    sd_cl_wait(device->cl);
    return true;
}

size_t sd_replay_test_length(const sd_shape *shape) {
    return 2 * shape->group * SD_MAX(shape->merge_run, shape->bitonic_run) + 77;
}

/* Each first reference adds one key, and each reuse moves one, so the keys are the ends. The bins
 * check later that the points agree on the first references. */
stackdist_status sd_replay_end(sd_phase *phase, stackdist_error *error) {
    sd_replay *replay = (sd_replay *)phase;
    sd_device *device = phase->device;
    size_t length = sd_replay_length(replay);
    size_t tiles = sd_tiles(device, length);
    SD_LAUNCH(device->cl, "count_ends", tiles, 8 * length + 4 * tiles, SD_BUFFER(&replay->links),
              SD_UINT(length), SD_BUFFER(&replay->offsets));
    sd_scan(device, &replay->offsets, tiles + 1, SD_SCAN_SUM, SD_FORWARD);
    uint32_t keys = 0;
    SD_TRY(sd_cl_download(device->cl, &replay->offsets, 4 * tiles, &keys, sizeof keys, error));
    if (keys == 0 || keys < phase->live || keys > length)
        return sd_cl_distrust(device->cl, "it has lost or gained keys", error);
    phase->first_references = keys - phase->live;
    phase->point_count = phase->count;
    phase->points_have_firsts = true;
    return STACKDIST_OK;
}

stackdist_status sd_replay_read_distances(sd_phase *phase, uint32_t *distances,
                                          stackdist_error *error) {
    sd_replay *replay = (sd_replay *)phase;
    sd_cl *cl = phase->device->cl;
    SD_LAUNCH(cl, "deliver_distances", sd_tiles(phase->device, phase->count), 16 * phase->count,
              SD_BUFFER(&phase->points), SD_BUFFER(&replay->links), SD_UINT(phase->live),
              SD_UINT(phase->count), SD_UINT(phase->max_size), SD_BUFFER(&replay->spare));
    sd_cl_count_scattered(cl, 12 * phase->count, 2 * phase->count);
    return sd_cl_download(cl, &replay->spare, 0, distances, 4 * phase->count, error);
}

void sd_replay_carry_over(sd_phase *phase) {
    sd_replay *replay = (sd_replay *)phase;
    size_t length = sd_replay_length(replay);
    size_t keys = phase->live + phase->first_references;
    phase->live = SD_MIN(keys, phase->max_size);
    SD_LAUNCH(phase->device->cl, "gather_ends", sd_tiles(phase->device, length),
              16 * length + 8 * phase->live, SD_BUFFER(&replay->links), SD_BUFFER(&replay->keys),
              SD_UINT(length), SD_BUFFER(&replay->offsets), SD_UINT(keys - phase->live),
              SD_BUFFER(&replay->spare));
    sd_swap_buffers(&replay->keys, &replay->spare);
}

/* NOLINTNEXTLINE(readability-non-const-parameter): the method's interface sets the type. */
stackdist_status sd_replay_take_stack(sd_phase *phase, uint64_t *keys, uint64_t *sizes,
                                      stackdist_error *error) {
    (void)sizes;
    size_t count = phase->live;
    phase->live = 0;
    return sd_cl_download(phase->device->cl, &((sd_replay *)phase)->keys, 0, keys, 8 * count,
                          error);
}

void sd_replay_release(sd_phase *phase, bool all) {
    sd_replay *replay = (sd_replay *)phase;
    sd_cl_buffer *buffers[] = {&replay->keys,  &replay->links,   &phase->points,
                               &replay->spare, &replay->offsets, &replay->answer};
    for (size_t i = all ? 0 : 1; i < SD_COUNT_OF(buffers); i++)
        sd_cl_release(phase->device->cl, buffers[i]);
}
