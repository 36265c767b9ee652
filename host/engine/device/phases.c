#include "engine/device/phases.h"

#include <stdlib.h>

#include "base/limits.h"
#include "base/memory.h"

stackdist_status sd_phases_start(sd_phases *phases, sd_engine *engine, sd_device *device,
                                 const sd_method *method, stackdist_error *error) {
    phases->engine = engine;
    phases->longest = SIZE_MAX;
    phases->phase = sd_allocate(1, method->state_size, error);
    if (!phases->phase)
        return STACKDIST_ERROR_MEMORY;
    *phases->phase = (sd_phase){.device = device, .method = method, .max_size = engine->max_size};
    return STACKDIST_OK;
}

/* Adds every reference but the first ones to the histogram, or to the device's bins. */
static stackdist_status count_reuses(sd_phases *phases, stackdist_error *error) {
    const sd_phase *phase = phases->phase;
    sd_histogram *histogram = &phases->engine->histogram;
    size_t keys = phase->live + phase->first_references;
    size_t deepest = SD_MIN(keys, phase->max_size);
    size_t firsts = phase->points_have_firsts ? phase->first_references : 0;
    uint64_t near = 0;
    for (size_t distance = 0; distance < phase->near_length; distance++)
        near += phase->near[distance];
    if (near + phase->point_count - firsts + phase->first_references != phase->count)
        return sd_cl_distrust(phase->device->cl, "it has lost or gained references", error);
    SD_TRY(sd_histogram_open(histogram, near, SD_MIN(deepest, phase->near_length), error));
    for (size_t distance = 0; distance < phase->near_length; distance++)
        sd_histogram_bins(histogram)[distance <= deepest ? distance : 0] += phase->near[distance];
    sd_points points = {&phase->points, phase->point_count, firsts, deepest, deepest < keys};
    return sd_bins_add(phase->device, &phases->bins, points, histogram, error);
}

static stackdist_status count_keys(sd_phases *phases, uint64_t *distances, stackdist_error *error) {
    sd_phase *phase = phases->phase;
    sd_histogram *histogram = &phases->engine->histogram;
    SD_TRY(count_reuses(phases, error));
    if (phase->wants_distances) {
        SD_TRY(sd_pages_reserve(&phases->distances, 4 * phase->count, error));
        SD_TRY(phase->method->read_distances(phase, phases->distances.data, error));
    }
    uint32_t *found = phases->distances.data;
    if (phases->spill.stack) {
        SD_TRY(sd_spill_resolve(&phases->spill, phase, found, histogram, error));
    } else {
        SD_TRY(sd_histogram_open(histogram, phase->first_references, 0, error));
        sd_histogram_bins(histogram)[0] += (uint32_t)phase->first_references;
    }
    for (size_t i = 0; distances && i < phase->count; i++)
        distances[i] = sd_public_distance(found[i] == SD_UNRESOLVED ? 0 : found[i]);
    return STACKDIST_OK;
}

/* `chunk` is NULL if the phase gives no distances. */
static stackdist_status end_phase(sd_phases *phases, const sd_uploaded *chunk,
                                  stackdist_error *error) {
    sd_phase *phase = phases->phase;
    const sd_method *method = phase->method;
    size_t first = phase->first;
    if (!phases->in_flight)
        return STACKDIST_OK;
    phases->in_flight = false;
    SD_TRY(method->end(phase, error));
    if (chunk && chunk->sizes)
        SD_TRY(method->read_byte_distances(phase, chunk->host_sizes + first,
                                           chunk->distances + first, chunk->stored_sizes + first,
                                           error));
    else
        SD_TRY(
            count_keys(phases, chunk && chunk->distances ? chunk->distances + first : NULL, error));
    method->carry_over(phase);
    SD_TRY(sd_check_key_count(phase->live, error));
    return phases->spill.stack ? sd_spill_absorb(&phases->spill, phase, error) : STACKDIST_OK;
}

stackdist_status sd_phases_settle(sd_phases *phases, stackdist_error *error) {
    return end_phase(phases, NULL, error);
}

static stackdist_status make_room(sd_phases *phases, sd_room room, stackdist_error *error) {
    sd_phase *phase = phases->phase;
    sd_cl *cl = phase->device->cl;
    const char *name = phases->engine->kind->name;
    /* Carrying the keys from phase to phase is overhead, which a short chunk does not repay. */
    bool spills =
        phase->live > 0 && (room == SD_NO_ROOM_FOR_KEYS ||
                            (phase->count < phase->live / 2 + 2 && !phase->method->cannot_spill));
    if (!spills && phase->count == 1)
        return SD_FAIL(error, STACKDIST_ERROR_DEVICE, "%s has too little device memory: %s", name,
                       sd_cl_shortage(cl));
    if (spills) {
        sd_note(&phases->notes,
                "%s: more than %zu distinct keys do not fit the device's memory, so from here the "
                "host finishes %s: %s",
                name, phase->live, phase->sizes ? "the trace" : "each chunk", sd_cl_shortage(cl));
        SD_TRY(sd_spill_absorb(&phases->spill, phase, error));
    }
    phases->longest = spills ? SIZE_MAX : phase->count / 2;
    phase->method->release(phase, phase->live == 0);
    SD_TRY(sd_bins_drain(phase->device, &phases->bins, &phases->engine->histogram, error));
    sd_cl_release(cl, &phases->bins.buffer);
    phases->bins.bin_count = 0;
    return STACKDIST_OK;
}

stackdist_status sd_phases_run(sd_phases *phases, const sd_uploaded *chunk,
                               stackdist_error *error) {
    sd_phase *phase = phases->phase;
    for (size_t done = 0; done < chunk->count;) {
        sd_engine *host = phases->spill.stack;
        if (host && chunk->sizes)
            return host->kind->push_objects(host, chunk->host_keys + done, chunk->host_sizes + done,
                                            chunk->count - done, chunk->distances + done,
                                            chunk->stored_sizes + done, error);
        SD_TRY(sd_phases_settle(phases, error));
        phase->keys = chunk->keys;
        phase->sizes = chunk->sizes;
        phase->first = done;
        phase->count = SD_MIN(chunk->count - done, phases->longest);
        phase->wants_distances = chunk->distances || host;
        sd_room room = SD_ROOM_ENOUGH;
        SD_TRY(phase->method->begin(phase, &room, error));
        sd_cl_submit(phase->device->cl);
        SD_TRY(sd_cl_status(phase->device->cl, error));
        if (room != SD_ROOM_ENOUGH) {
            SD_TRY(make_room(phases, room, error));
            continue;
        }
        phases->in_flight = true;
        done += phase->count;
        if (phase->wants_distances)
            SD_TRY(end_phase(phases, chunk, error));
    }
    return STACKDIST_OK;
}

void sd_phases_release(sd_phases *phases) {
    if (phases->phase) {
        phases->phase->method->release(phases->phase, true);
        sd_cl_release(phases->phase->device->cl, &phases->bins.buffer);
    }
    sd_spill_release(&phases->spill);
    sd_pages_release(&phases->distances);
    free(phases->phase);
}
