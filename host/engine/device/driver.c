/* A phase begins when its chunk is on the device, and ends when the next chunk is, so the upload of
 * one chunk overlaps the work on the one before. Half of a phase's capacity is for the chunk and
 * half for the live keys, so the next chunk always fits, however many keys this one leaves. */
#include "engine/device/driver.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"

enum {
    /* Chunks start small, so that a short trace takes little memory, and grow by this factor. */
    FIRST_CHUNK = 1 << 16,
    CHUNK_GROWTH = 4,
    /* Replaying the live keys is overhead; a chunk this many times as long keeps that small. */
    CHUNK_PER_LIVE_KEY = 2,
    MIN_CAPACITY = 16,
    /* Keeps every launch far below a display driver's watchdog. */
    MAX_CAPACITY = 1 << 28,
    /* The phase's four buffers, half a key of `incoming`, and the tables of tiles. */
    BYTES_PER_KEY = 4 * 8 + 4 + 2,
    FIXED_BYTES = 512,
    COLLECT_KEYS = 1 << 17,
};

static stackdist_status plan_capacity(sd_driver *driver, stackdist_error *error) {
    sd_device *device = &driver->phase.device;
    uint64_t limit = sd_cl_memory_limit(device->cl);
    uint64_t bin_bytes = sd_bins_bytes_per_key(device);
    uint64_t per_key = BYTES_PER_KEY + bin_bytes;
    uint64_t fixed = FIXED_BYTES + ((uint64_t)4 << device->shape.radix_bits);
    uint64_t capacity = (limit - SD_MIN(limit, fixed)) / per_key;
    capacity =
        SD_MIN(capacity, sd_cl_device(device->cl)->max_allocation / (SD_MAX(bin_bytes, 8) + 1));
    if (capacity < MIN_CAPACITY)
        return SD_FAIL(error, STACKDIST_ERROR_LIMIT,
                       "%s needs at least %" PRIu64 " bytes of device memory, and has %" PRIu64,
                       driver->base.kind->name, fixed + MIN_CAPACITY * per_key, limit);
    driver->capacity = SD_MIN(capacity, MAX_CAPACITY);
    return STACKDIST_OK;
}

static void plan_next_chunk(sd_driver *driver) {
    const sd_phase *phase = &driver->phase;
    size_t wanted = SD_MAX(phase->device.shape.chunk, CHUNK_PER_LIVE_KEY * phase->live);
    wanted = SD_MIN(wanted, driver->capacity / 2);
    size_t grown = SD_MAX(FIRST_CHUNK, CHUNK_GROWTH * phase->count);
    driver->chunk_size = SD_MAX(driver->chunk_size, SD_MIN(wanted, grown));
    driver->base.batch_size = driver->chunk_size;
    sd_cl_reserve(phase->device.cl, &driver->incoming, 8 * driver->chunk_size);
}

stackdist_status sd_driver_start(sd_engine *engine, const sd_method *method,
                                 const stackdist_profiler_options *options,
                                 stackdist_error *error) {
    sd_driver *driver = (sd_driver *)engine;
    sd_device *device = &driver->phase.device;
    driver->method = method;
    driver->notes = options->notes;
    driver->phase.max_size = engine->max_size;
    SD_TRY(SD_ALLOCATE(driver->collected, COLLECT_KEYS, error));
    SD_TRY(sd_device_open(device, options, &(sd_program){.sources = method->sources}, error));
    engine->hardware = sd_cl_device(device->cl)->name;
    SD_TRY(plan_capacity(driver, error));
    plan_next_chunk(driver);
    return sd_cl_status(device->cl, error);
}

static stackdist_status deliver(sd_driver *driver, uint64_t *distances, stackdist_error *error) {
    sd_phase *phase = &driver->phase;
    SD_TRY(SD_RESERVE(driver->distances, driver->distance_capacity, phase->count, error));
    SD_TRY(sd_phase_read_distances(phase, driver->distances, error));
    const uint64_t *resolved = driver->spill.first_distances;
    size_t resolved_left = driver->spill.stack ? driver->spill.distance_capacity : 0;
    for (size_t i = 0; i < phase->count; i++) {
        if (driver->distances[i] != SD_UNRESOLVED) {
            distances[i] = sd_public_distance(driver->distances[i]);
        } else if (resolved_left > 0) {
            distances[i] = *resolved++;
            resolved_left--;
        } else {
            distances[i] = STACKDIST_INFINITE;
        }
    }
    return STACKDIST_OK;
}

/* Leaves the `live` keys gathered in phase->spare where the next phase looks for them. */
static stackdist_status carry_over(sd_driver *driver, size_t live, stackdist_error *error) {
    sd_phase *phase = &driver->phase;
    if (!driver->spill.stack && live <= sd_driver_live_capacity(driver)) {
        sd_swap_buffers(&phase->keys, &phase->spare);
        phase->live = live;
        return STACKDIST_OK;
    }
    if (!driver->spill.stack)
        sd_note(&driver->notes,
                "%s: more than %zu distinct keys do not fit the device's memory; from here the "
                "host finishes each chunk",
                driver->base.kind->name, sd_driver_live_capacity(driver));
    phase->live = 0;
    return sd_spill_absorb(&driver->spill, phase, live, error);
}

static stackdist_status end_phase(sd_driver *driver, uint64_t *distances, stackdist_error *error) {
    sd_phase *phase = &driver->phase;
    sd_histogram *histogram = &driver->base.histogram;
    if (!driver->in_flight)
        return STACKDIST_OK;
    driver->in_flight = false;

    if (driver->method->confirm)
        SD_TRY(driver->method->confirm(phase, error));
    size_t counted_by_host = 0;
    if (driver->spill.stack)
        SD_TRY(sd_spill_resolve(&driver->spill, phase, histogram, &counted_by_host, error));
    if (distances)
        SD_TRY(deliver(driver, distances, error));
    size_t ends = 0;
    SD_TRY(sd_phase_count_ends(phase, SD_LAST_TOUCH, &ends, error));
    size_t live = SD_MIN(ends, phase->max_size);
    SD_TRY(sd_bins_add(&phase->device, &driver->bins, &phase->points, phase->count, live, histogram,
                       error));
    driver->bins.references -= counted_by_host;
    sd_phase_gather_ends(phase, SD_LAST_TOUCH, ends, live);
    return carry_over(driver, live, error);
}

static void upload(sd_driver *driver, const uint64_t *keys, size_t count) {
    sd_cl_upload(driver->phase.device.cl, &driver->incoming, 8 * driver->uploaded, keys, 8 * count);
    driver->uploaded += count;
}

static void upload_collected(sd_driver *driver) {
    upload(driver, driver->collected, driver->collected_count);
    driver->collected_count = 0;
}

/* Ends the phase in flight, and begins one with whatever has been pushed since. */
static stackdist_status advance(sd_driver *driver, stackdist_error *error) {
    sd_phase *phase = &driver->phase;
    upload_collected(driver);
    SD_TRY(end_phase(driver, NULL, error));
    if (driver->uploaded == 0)
        return STACKDIST_OK;
    size_t length = phase->live + driver->uploaded;
    sd_phase_load(phase, &driver->incoming, driver->uploaded,
                  SD_MIN(length + length / 2, driver->capacity));
    driver->uploaded = 0;
    plan_next_chunk(driver);
    SD_TRY(driver->method->measure(phase, error));
    sd_cl_submit(phase->device.cl);
    driver->in_flight = true;
    return sd_cl_status(phase->device.cl, error);
}

/* Takes as many of the keys as the next chunk has room for. */
static size_t accept(sd_driver *driver, const uint64_t *keys, size_t count) {
    count = SD_MIN(count, driver->chunk_size - driver->uploaded - driver->collected_count);
    if (driver->collected_count + count > COLLECT_KEYS)
        upload_collected(driver);
    if (count >= COLLECT_KEYS) {
        upload(driver, keys, count);
    } else {
        memcpy(driver->collected + driver->collected_count, keys, count * sizeof *keys);
        driver->collected_count += count;
    }
    return count;
}

stackdist_status sd_driver_push(sd_engine *engine, const uint64_t *keys, size_t count,
                                uint64_t *distances, stackdist_error *error) {
    sd_driver *driver = (sd_driver *)engine;
    if (distances)
        SD_TRY(advance(driver, error));
    for (size_t done = 0; done < count;) {
        size_t taken = accept(driver, keys + done, count - done);
        if (distances || driver->uploaded + driver->collected_count == driver->chunk_size)
            SD_TRY(advance(driver, error));
        if (distances)
            SD_TRY(end_phase(driver, distances + done, error));
        done += taken;
    }
    return sd_cl_status(driver->phase.device.cl, error);
}

stackdist_status sd_driver_flush(sd_engine *engine, stackdist_error *error) {
    sd_driver *driver = (sd_driver *)engine;
    SD_TRY(advance(driver, error));
    SD_TRY(end_phase(driver, NULL, error));
    return sd_bins_drain(&driver->phase.device, &driver->bins, &engine->histogram, error);
}

const stackdist_device_stats *sd_driver_stats(sd_engine *engine) {
    return sd_cl_stats(((sd_driver *)engine)->phase.device.cl);
}

void sd_driver_stop(sd_engine *engine) {
    sd_driver *driver = (sd_driver *)engine;
    sd_cl_release(driver->phase.device.cl, &driver->incoming);
    sd_cl_release(driver->phase.device.cl, &driver->bins.buffer);
    sd_phase_close(&driver->phase);
    sd_spill_release(&driver->spill);
    free(driver->collected);
    free(driver->distances);
}
