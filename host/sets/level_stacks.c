/* The sets' stacks on an OpenCL device (kernels/sets.cl), where they stay from chunk to chunk. */
#include <inttypes.h>
#include <stdlib.h>

#include "base/memory.h"
#include "primitives/primitives.h"
#include "primitives/sources.h"
#include "sets/stacks.h"

/* The first three have eight bytes a reference, and the others four. */
enum {
    BLOCKS,
    UNSORTED,
    SETS,
    TRACE_KEYS,
    POSITIONS,
    KEYS,
    PUSHED,
    OCCUPANTS,
    PUSHERS,
    DEPTHS,
    BUFFER_COUNT
};
enum {
    CHUNK = 1 << 22,
    BYTES_PER_REFERENCE = 3 * 8 + 7 * 4 + 4,
    LEAST_PIECE = 16,
    LEVELS_BETWEEN_WAITS = 64
};

typedef struct level_stacks {
    sd_stacks base;
    sd_device device;
    sd_cl_buffer buffers[BUFFER_COUNT];
    sd_cl_buffer *caches;
    size_t piece; /* the references that fit the device beside the stacks */
} level_stacks;

static stackdist_status start(sd_stacks *base, const stackdist_profiler_options *options,
                              stackdist_error *error) {
    static const char *const sources[] = {sd_bitonic_cl, sd_sets_cl, NULL};
    level_stacks *stacks = (level_stacks *)base;
    sd_device *device = &stacks->device;
    SD_TRY(SD_ALLOCATE(stacks->caches, base->cache_count, error));
    SD_TRY(sd_device_open(device, options, &(sd_program){.sources = sources}, error));
    base->hardware = sd_cl_device(device->cl)->name;
    uint64_t limit = sd_cl_memory_limit(device->cl);
    uint64_t needed = LEAST_PIECE * BYTES_PER_REFERENCE;
    for (size_t i = 0; i < base->cache_count; i++)
        needed += 4 * base->set_counts[i] * base->ways;
    if (needed > limit)
        return SD_FAIL(error, STACKDIST_ERROR_LIMIT,
                       "these caches need %" PRIu64
                       " bytes of device memory, and level has %" PRIu64,
                       needed, limit);
    stacks->piece = LEAST_PIECE + (limit - needed) / BYTES_PER_REFERENCE;
    for (size_t i = 0; i < base->cache_count; i++) {
        sd_cl_reserve(device->cl, &stacks->caches[i], 4 * base->set_counts[i] * base->ways);
        sd_clear(device, &stacks->caches[i], base->set_counts[i] * base->ways);
    }
    return sd_cl_status(device->cl, error);
}

static void queue_levels(level_stacks *stacks, size_t cache, size_t count) {
    sd_device *device = &stacks->device;
    sd_cl_buffer *at = stacks->buffers;
    size_t tiles = sd_tiles(device, count);
    size_t ways = stacks->base.ways;
    SD_LAUNCH(device->cl, "sets_assign", tiles, 16 * count, SD_BUFFER(&at[BLOCKS]), SD_UINT(count),
              SD_UINT(stacks->base.set_counts[cache]), SD_BUFFER(&at[UNSORTED]));
    sd_bitonic_sort(device, &at[UNSORTED], &at[SETS], &at[POSITIONS], count);
    SD_LAUNCH(device->cl, "sets_begin", tiles, 24 * count, SD_BUFFER(&at[TRACE_KEYS]),
              SD_BUFFER(&at[POSITIONS]), SD_UINT(count), SD_UINT(ways), SD_BUFFER(&at[KEYS]),
              SD_BUFFER(&at[PUSHED]), SD_BUFFER(&at[PUSHERS]), SD_BUFFER(&at[DEPTHS]));
    for (size_t level = 0; level < ways; level++) {
        sd_scan(device, &at[PUSHERS], count, SD_SCAN_COPY, SD_FORWARD);
        SD_LAUNCH(device->cl, "sets_look", tiles, 28 * count, SD_BUFFER(&at[SETS]),
                  SD_BUFFER(&at[PUSHERS]), SD_BUFFER(&at[PUSHED]),
                  SD_BUFFER(&stacks->caches[cache]), SD_UINT(count), SD_UINT(level), SD_UINT(ways),
                  SD_BUFFER(&at[OCCUPANTS]));
        SD_LAUNCH(device->cl, "sets_resolve", tiles, 28 * count, SD_BUFFER(&at[SETS]),
                  SD_BUFFER(&at[KEYS]), SD_BUFFER(&at[PUSHED]), SD_BUFFER(&at[OCCUPANTS]),
                  SD_UINT(count), SD_UINT(level), SD_UINT(ways), SD_BUFFER(&stacks->caches[cache]),
                  SD_BUFFER(&at[PUSHERS]), SD_BUFFER(&at[DEPTHS]));
        sd_swap_buffers(&at[PUSHED], &at[OCCUPANTS]);
        if ((level + 1) % LEVELS_BETWEEN_WAITS == 0)
            sd_cl_wait(device->cl);
    }
    SD_LAUNCH(device->cl, "sets_send_home", tiles, 12 * count, SD_BUFFER(&at[DEPTHS]),
              SD_BUFFER(&at[POSITIONS]), SD_UINT(count), SD_BUFFER(&at[PUSHERS]));
}

static stackdist_status rank(sd_stacks *base, size_t cache, const sd_set_references *references,
                             uint32_t *depths, stackdist_error *error) {
    level_stacks *stacks = (level_stacks *)base;
    sd_cl *cl = stacks->device.cl;
    for (size_t done = 0, count = 0; done < references->count; done += count) {
        count = SD_MIN(references->count - done, stacks->piece);
        for (size_t i = 0; i < BUFFER_COUNT; i++)
            sd_cl_reserve(cl, &stacks->buffers[i], (i <= SETS ? 8 : 4) * count);
        if (cache == 0 || count < references->count) {
            sd_cl_upload(cl, &stacks->buffers[BLOCKS], 0, references->blocks + done, 8 * count);
            sd_cl_upload(cl, &stacks->buffers[TRACE_KEYS], 0, references->keys + done, 4 * count);
        }
        queue_levels(stacks, cache, count);
        SD_TRY(sd_cl_download(cl, &stacks->buffers[PUSHERS], 0, depths + done, 4 * count, error));
    }
    return STACKDIST_OK;
}

static void stop(sd_stacks *base) {
    level_stacks *stacks = (level_stacks *)base;
    for (size_t i = 0; i < BUFFER_COUNT; i++)
        sd_cl_release(stacks->device.cl, &stacks->buffers[i]);
    for (size_t i = 0; stacks->caches && i < base->cache_count; i++)
        sd_cl_release(stacks->device.cl, &stacks->caches[i]);
    sd_device_close(&stacks->device);
    free(stacks->caches);
}

const sd_stacks_kind sd_level_stacks = {
    .name = "level",
    .state_size = sizeof(level_stacks),
    .chunk = CHUNK,
    .start = start,
    .rank = rank,
    .stop = stop,
};
