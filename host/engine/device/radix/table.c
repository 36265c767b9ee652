#include "engine/device/radix/table.h"

#include <stdlib.h>

#include "base/hash.h"
#include "base/memory.h"
#include "engine/device/radix/partition.h"

/* A slice takes keys until it is three quarters full, and grows to be half full. */
enum {
    LEAST_SLICE = 8,
    SLOTS_PER_KEY = 2,
    /* Slices that are to hold fewer keys than this fill too unevenly. */
    BYTES_PER_BUCKET = 1 << 14,
    DOWNLOAD_SLOTS = 1 << 16,
};

typedef struct slot {
    uint32_t key_low;
    uint32_t key_high;
    uint32_t position;
} slot;

static size_t bucket_count(const sd_radix *radix) {
    return (size_t)1 << radix->bucket_bits;
}

static size_t slot_count(const sd_radix *radix) {
    return radix->slice_size << radix->bucket_bits;
}

static void clear_slots(const sd_radix *radix, const sd_cl_buffer *table, size_t count) {
    sd_device *device = radix->base.device;
    SD_LAUNCH(device->cl, "clear_slots", sd_tiles(device, count), SD_SLOT_BYTES * count,
              SD_BUFFER(table), SD_UINT(count));
}

static bool make_table(sd_radix *radix) {
    sd_device *device = radix->base.device;
    radix->bucket_bits = device->shape.bucket_bits;
    while (radix->bucket_bits > 0 &&
           BYTES_PER_BUCKET * bucket_count(radix) > sd_cl_memory_limit(device->cl))
        radix->bucket_bits--;
    size_t slots = LEAST_SLICE * bucket_count(radix);
    if (!sd_radix_reserve(radix, SD_BUCKETS, sizeof(sd_bucket) * bucket_count(radix)) ||
        !sd_radix_reserve(radix, SD_TOTALS, sizeof radix->expected) ||
        !sd_cl_try_reserve(device->cl, &radix->buffers[SD_TABLE], SD_SLOT_BYTES * slots))
        return false;
    radix->slice_size = LEAST_SLICE;
    radix->expected = (sd_radix_totals){0};
    clear_slots(radix, &radix->buffers[SD_TABLE], slots);
    sd_clear(device, &radix->buffers[SD_BUCKETS], sizeof(sd_bucket) / 4 * bucket_count(radix));
    sd_clear(device, &radix->buffers[SD_TOTALS], sizeof radix->expected / 4);
    return true;
}

static sd_partition by_bucket(const sd_radix *radix, size_t length) {
    return sd_plan_partition(radix, length, 1, true, radix->bucket_bits);
}

bool sd_reserve_linking(sd_radix *radix) {
    return (radix->slice_size > 0 || make_table(radix)) &&
           sd_reserve_partition(radix, by_bucket(radix, radix->length)) &&
           sd_radix_reserve(radix, SD_REFERENCES, SD_SLOT_BYTES * radix->length) &&
           sd_radix_reserve(radix, SD_PREVIOUS, 4 * radix->length);
}

/* `kept` is how many keys are at positions above `dropped`. */
static bool move_keys(sd_radix *radix, size_t slice_size, size_t dropped, size_t kept) {
    sd_device *device = radix->base.device;
    sd_cl_buffer table = {0};
    size_t slots = slice_size << radix->bucket_bits;
    if (slots > UINT32_MAX - (1U << 20) ||
        !sd_cl_try_reserve(device->cl, &table, SD_SLOT_BYTES * slots))
        return false;
    clear_slots(radix, &table, slots);
    size_t parts = device->shape.group == 1 ? 1 : sd_tiles(device, radix->slice_size);
    SD_LAUNCH(device->cl, "move_keys", parts * bucket_count(radix),
              SD_SLOT_BYTES * slot_count(radix) + 20 * kept, SD_RADIX_BUFFER(radix, SD_TABLE),
              SD_UINT(radix->slice_size), SD_UINT(parts), SD_BUFFER(&table), SD_UINT(slice_size),
              SD_UINT(radix->bucket_bits), SD_UINT(dropped), SD_RADIX_BUFFER(radix, SD_BUCKETS),
              SD_RADIX_BUFFER(radix, SD_TOTALS));
    radix->expected.keys_visited += (uint32_t)kept;
    sd_cl_release(device->cl, &radix->buffers[SD_TABLE]);
    radix->buffers[SD_TABLE] = table;
    radix->slice_size = slice_size;
    return true;
}

typedef struct progress {
    size_t keys;
    size_t left;
    bool is_full;
} progress;

/* Grows for the keys that the rest of the chunk would bring at the rate so far, but by steps while
 * that rate rests on little. If memory is short, it takes what it can get. */
static bool grow(sd_radix *radix, progress now) {
    size_t done = radix->length - now.left;
    size_t added = now.keys - radix->base.live;
    double rate = done > 0 ? (double)added / (double)done : 1;
    size_t more =
        SD_MIN((size_t)(rate * (double)now.left), 3 * now.keys + 64 * bucket_count(radix));
    size_t least = radix->slice_size + radix->slice_size / 8 + 1;
    size_t wanted = SLOTS_PER_KEY * (now.keys + more) >> radix->bucket_bits;
    wanted = SD_MAX(wanted, radix->slice_size + radix->slice_size / 2);
    while (!move_keys(radix, wanted, 0, now.keys)) {
        if (wanted == least)
            return false;
        wanted = SD_MAX(wanted - wanted / 4, least);
    }
    return true;
}

static stackdist_status link_some(sd_radix *radix, progress *now, bool resumes,
                                  stackdist_error *error) {
    sd_device *device = radix->base.device;
    SD_LAUNCH(device->cl, "link_buckets", bucket_count(radix), 0,
              SD_RADIX_BUFFER(radix, SD_REFERENCES), SD_RADIX_BUFFER(radix, SD_STARTS),
              SD_RADIX_BUFFER(radix, SD_TABLE), SD_UINT(radix->slice_size),
              SD_UINT(radix->slice_size * 3 / 4), SD_UINT(radix->bucket_bits), SD_UINT(resumes),
              SD_UINT(device->shape.link_length), SD_RADIX_BUFFER(radix, SD_BUCKETS),
              SD_RADIX_BUFFER(radix, SD_FOUND));
    SD_TRY(sd_cl_download(device->cl, &radix->buffers[SD_BUCKETS], 0, radix->buckets,
                          sizeof(sd_bucket) * bucket_count(radix), error));
    progress before = *now;
    *now = (progress){0};
    for (const sd_bucket *each = radix->buckets; each < radix->buckets + bucket_count(radix);
         each++)
        *now = (progress){now->keys + each->keys, now->left + each->left,
                          now->is_full || each->is_full};
    if (now->left > before.left || now->keys < before.keys ||
        now->keys - before.keys > before.left - now->left ||
        (now->left == before.left && !now->is_full))
        return sd_cl_distrust(device->cl, "it has lost or gained keys", error);
    size_t done = before.left - now->left;
    size_t added = now->keys - before.keys;
    /* Knuth's expected probes: to find a key that is there, and to miss one that is not. */
    double empty = 1 - (double)(before.keys + now->keys) / 2 / (double)slot_count(radix);
    double probes = (double)(done - added) * (1 + 1 / empty) / 2 +
                    (double)added * (1 + 1 / (empty * empty)) / 2;
    sd_cl_count_scattered(device->cl, (SD_SLOT_BYTES + 4) * done, 0);
    sd_cl_count_scattered(device->cl, (uint64_t)(SD_SLOT_BYTES * probes) + 8 * (done + added),
                          2 * done);
    return STACKDIST_OK;
}

static void fill_buckets(sd_radix *radix, sd_partition plan) {
    const sd_phase *phase = &radix->base;
    sd_cl *cl = phase->device->cl;
    const sd_cl_buffer *keys = radix->has_windows ? &phase->points : phase->keys;
    size_t first = radix->has_windows ? 0 : phase->first;
    size_t length = radix->length;
    SD_LAUNCH(cl, "tally_buckets", plan.blocks, 8 * length + sd_tally_bytes(radix, plan),
              SD_PARTITION_ARGUMENTS(radix, plan), SD_BUFFER(keys), SD_UINT(first),
              SD_UINT(radix->seed), SD_RADIX_BUFFER(radix, SD_TALLIES));
    sd_place_digits(radix, plan);
    SD_LAUNCH(cl, "move_to_buckets", plan.blocks,
              (radix->has_windows ? 16 : 12) * length + 2 * sd_tally_bytes(radix, plan),
              SD_PARTITION_ARGUMENTS(radix, plan), SD_BUFFER(keys), SD_UINT(first),
              SD_UINT(radix->seed), SD_UINT(phase->live), SD_UINT(radix->has_windows),
              SD_RADIX_BUFFER(radix, SD_FOUND), SD_RADIX_BUFFER(radix, SD_TALLIES),
              SD_RADIX_BUFFER(radix, SD_OTHER_STARTS), SD_RADIX_BUFFER(radix, SD_REFERENCES),
              SD_RADIX_BUFFER(radix, SD_PREVIOUS));
    sd_end_partition(radix, plan, length, SD_SLOT_BYTES);
}

stackdist_status sd_link(sd_radix *radix, stackdist_error *error) {
    sd_phase *phase = &radix->base;
    sd_device *device = phase->device;
    sd_partition plan = by_bucket(radix, radix->length);
    fill_buckets(radix, plan);
    progress now = {phase->live, radix->length, false};
    for (bool resumes = false; now.left > 0; resumes = true) {
        SD_TRY(link_some(radix, &now, resumes, error));
        radix->is_half_linked = now.is_full && !grow(radix, now);
        if (radix->is_half_linked)
            return STACKDIST_OK;
    }
    phase->first_references = now.keys - phase->live;
    SD_LAUNCH(device->cl, "collect_previous", sd_tiles(device, radix->length), 8 * radix->length,
              SD_RADIX_BUFFER(radix, SD_PREVIOUS), SD_UINT(radix->length),
              SD_RADIX_BUFFER(radix, SD_FOUND));
    sd_cl_count_scattered(device->cl, 4 * radix->length,
                          sd_partition_runs(radix, plan, radix->length));
    return STACKDIST_OK;
}

void sd_renumber_keys(sd_radix *radix, size_t keys) {
    sd_phase *phase = &radix->base;
    sd_device *device = phase->device;
    SD_LAUNCH(device->cl, "renumber_keys", sd_tiles(device, slot_count(radix)),
              SD_SLOT_BYTES * slot_count(radix) + 4 * keys, SD_RADIX_BUFFER(radix, SD_TABLE),
              SD_UINT(slot_count(radix)), SD_RADIX_BUFFER(radix, SD_MARKS),
              SD_RADIX_BUFFER(radix, SD_TOTALS));
    sd_cl_count_scattered(device->cl, 8 * keys, keys);
    radix->expected.keys_visited += (uint32_t)keys;
    phase->live = keys;
    if (keys / 2 > phase->max_size &&
        move_keys(radix, radix->slice_size, keys - phase->max_size, phase->max_size))
        phase->live = phase->max_size;
}

typedef struct stack {
    uint64_t *keys;
    size_t count;
    size_t placed;
    slot slots[DOWNLOAD_SLOTS];
    uint32_t found[DOWNLOAD_SLOTS];
} stack;

/* Places the keys of some slots by their positions; or those of some linked references by the
 * positions that they found. */
static stackdist_status place_keys(sd_radix *radix, sd_radix_buffer from, size_t first, size_t end,
                                   stack *into, stackdist_error *error) {
    sd_cl *cl = radix->base.device->cl;
    for (size_t count = 0; first < end; first += count) {
        count = SD_MIN(end - first, DOWNLOAD_SLOTS);
        SD_TRY(sd_cl_download(cl, &radix->buffers[from], SD_SLOT_BYTES * first, into->slots,
                              SD_SLOT_BYTES * count, error));
        if (from == SD_REFERENCES)
            SD_TRY(sd_cl_download(cl, &radix->buffers[SD_FOUND], 4 * first, into->found, 4 * count,
                                  error));
        for (size_t i = 0; i < count; i++) {
            const slot *own = &into->slots[i];
            size_t position = from == SD_REFERENCES ? into->found[i] : own->position;
            if (position > 0 && position <= into->count) {
                into->keys[position - 1] = sd_unhash((uint64_t)own->key_high << 32 | own->key_low,
                                                     radix->seed * 0x9e3779b97f4a7c15U);
                into->placed++;
            }
        }
    }
    return STACKDIST_OK;
}

/* A live key's position is still in the table, unless a reference has found it. */
static stackdist_status gather_stack(sd_radix *radix, stack *into, stackdist_error *error) {
    SD_TRY(place_keys(radix, SD_TABLE, 0, slot_count(radix), into, error));
    size_t start = 0;
    for (size_t i = 0; radix->is_half_linked && i < bucket_count(radix); i++) {
        const sd_bucket *bucket = &radix->buckets[i];
        SD_TRY(place_keys(radix, SD_REFERENCES, start, bucket->next, into, error));
        start = (size_t)bucket->next + bucket->left;
    }
    if (into->placed != into->count)
        return sd_cl_distrust(radix->base.device->cl, "it has lost or gained keys", error);
    return STACKDIST_OK;
}

stackdist_status sd_take_keys(sd_radix *radix, uint64_t *keys, stackdist_error *error) {
    stack *into = NULL;
    SD_TRY(SD_ALLOCATE(into, 1, error));
    into->keys = keys;
    into->count = radix->base.live;
    stackdist_status status = gather_stack(radix, into, error);
    free(into);
    clear_slots(radix, &radix->buffers[SD_TABLE], slot_count(radix));
    sd_clear(radix->base.device, &radix->buffers[SD_BUCKETS],
             sizeof(sd_bucket) / 4 * bucket_count(radix));
    radix->is_half_linked = false;
    radix->base.live = 0;
    return status;
}
