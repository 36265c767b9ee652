/* Two stages: one gives a chunk's volumes their numbers in the whole trace, and the other makes
 * each volume part of its record's key. */
#include <stdlib.h>

#include "base/memory.h"
#include "trace/stages/stages.h"

static sd_schedule schedule_numbering(const sd_dialect *dialect, const sd_key_space *keys) {
    (void)keys;
    return dialect->columns.volumes ? SD_IN_ORDER : SD_NOT_NEEDED;
}

static stackdist_status find_numbers(const sd_names *own, sd_names *all, uint32_t *numbers,
                                     stackdist_error *error) {
    for (uint32_t volume = 0; volume < own->count; volume++) {
        uint32_t parent = 0;
        sd_span name = sd_volume_name(own, volume, &parent);
        SD_TRY(sd_find_volume(all, parent == SD_NO_PARENT ? parent : numbers[parent], name,
                              &numbers[volume], error));
    }
    return STACKDIST_OK;
}

static stackdist_status number_volumes(sd_workspace *work, sd_chunk *chunk,
                                       stackdist_error *error) {
    uint32_t *numbers = NULL;
    SD_TRY(SD_ALLOCATE(numbers, work->parser.volumes.count, error));
    stackdist_status status =
        find_numbers(&work->parser.volumes, &work->keys->volumes, numbers, error);
    uint32_t *volumes = chunk->columns.volumes;
    for (size_t i = 0, count = chunk->columns.count; i < count; i++)
        volumes[i] = numbers[volumes[i]];
    free(numbers);
    return status;
}

const sd_column_stage sd_number_volumes_stage = {"number volumes", schedule_numbering,
                                                 number_volumes};

static sd_schedule schedule_joining(const sd_dialect *dialect, const sd_key_space *keys) {
    bool in_fingerprints = (dialect->traits & SD_HAS_STRINGS) && keys->fingerprints;
    return dialect->columns.volumes && !in_fingerprints ? SD_IN_ANY_ORDER : SD_NOT_NEEDED;
}

/* Where a key is too wide, each block of its run needs a name of its own. That is left until the
 * run is expanded. */
static stackdist_status join_volumes(sd_workspace *work, sd_chunk *chunk, stackdist_error *error) {
    (void)work;
    (void)error;
    const size_t count = chunk->columns.count;
    uint64_t *restrict keys = chunk->columns.keys;
    const uint32_t *restrict volumes = chunk->columns.volumes;
    uint64_t key_bits = 0;
    uint32_t volume_bits = 0;
    for (size_t i = 0; i < count; i++) {
        key_bits |= keys[i] | (keys[i] + SD_MAX_RUN);
        volume_bits |= volumes[i];
    }
    chunk->volumes_pending = !sd_fits_with_volume(volume_bits, key_bits);
    for (size_t i = 0, end = chunk->volumes_pending ? 0 : count; i < end; i++)
        keys[i] |= (uint64_t)volumes[i] << SD_BLOCK_BITS;
    return STACKDIST_OK;
}

const sd_column_stage sd_join_volumes_stage = {"join volumes", schedule_joining, join_volumes};
