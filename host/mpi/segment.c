#include "mpi/segment.h"

#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "base/util.h"
#include "engine/registry.h"

stackdist_status sd_pending_reserve(sd_pending *pending, size_t count, bool by_bytes,
                                    stackdist_error *error) {
    SD_TRY(SD_RESERVE(pending->keys, pending->capacities[0], count, error));
    if (!by_bytes)
        return STACKDIST_OK;
    SD_TRY(SD_RESERVE(pending->sizes, pending->capacities[1], count, error));
    return SD_RESERVE(pending->growth, pending->capacities[2], count, error);
}

void sd_pending_release(sd_pending *pending) {
    free(pending->keys);
    free(pending->sizes);
    free(pending->growth);
}

stackdist_status sd_segment_start(sd_segment *segment, const stackdist_profiler_options *options,
                                  bool first, bool cross_check, stackdist_error *error) {
    *segment = (sd_segment){.by_bytes = options->by_bytes, .first = first};
    if (options->by_bytes)
        SD_TRY(sd_byte_tally_init(&segment->tally, options, error));
    SD_TRY(sd_start_engine(options, &segment->engine, error));
    if (!cross_check)
        return STACKDIST_OK;
    stackdist_profiler_options checking = *options;
    checking.max_size = options->by_bytes ? 0 : segment->engine->max_size;
    bool on_cpu = strcmp(segment->engine->kind->name, sd_cpu_engine.name) == 0;
    return sd_engine_create(on_cpu ? &sd_reference_engine : &sd_cpu_engine, &checking,
                            &segment->checker, error);
}

void sd_segment_release(sd_segment *segment) {
    sd_engine_destroy(segment->engine);
    sd_engine_destroy(segment->checker);
    sd_pending_release(&segment->pending);
    sd_byte_tally_release(&segment->tally);
    free(segment->results);
}

/* `results` receives the distances, and by bytes the stored sizes after them. */
static stackdist_status run_engine(sd_engine *engine, const uint64_t *keys, const uint64_t *sizes,
                                   size_t count, uint64_t *results, stackdist_error *error) {
    if (sizes)
        return engine->kind->push_objects(engine, keys, sizes, count, results, results + count,
                                          error);
    return engine->kind->push(engine, keys, count, results, error);
}

/* Past max_size + 1, a key may have fallen off the stack and not be new; but those before it
 * already push every earlier key out of reach. */
static void keep_pending(sd_segment *segment, uint64_t key, uint64_t size, uint64_t growth,
                         bool warm) {
    sd_pending *pending = &segment->pending;
    if (segment->first || segment->ever_pending > segment->engine->max_size)
        return;
    segment->ever_pending++;
    pending->keys[pending->count] = key;
    if (segment->by_bytes) {
        pending->sizes[pending->count] = size;
        pending->growth[pending->count] = growth;
    }
    pending->count++;
    pending->warm_count += warm;
}

/* Each reference is tallied once, by the rank that resolves it. Listed objects are pushed at their
 * first sizes, so their growth is added to the distance. */
static stackdist_status tally_objects(sd_segment *segment, const uint64_t *keys,
                                      const uint64_t *sizes, const uint64_t *growth, size_t count,
                                      bool warm, stackdist_error *error) {
    uint64_t *distances = segment->results;
    uint64_t *stored_sizes = distances + count;
    uint64_t *resolved_sizes = stored_sizes + count;
    size_t resolved = 0;
    for (size_t i = 0; i < count; i++) {
        uint64_t grown = growth ? growth[i] : 0;
        if (distances[i] != STACKDIST_INFINITE) {
            distances[i] += grown;
            segment->growth += sizes[i] - stored_sizes[i];
            segment->sizes_changed |= sizes[i] != stored_sizes[i];
        } else if (!segment->first) {
            keep_pending(segment, keys[i], sizes[i], segment->growth + grown, warm);
            continue;
        }
        distances[resolved] = distances[i];
        stored_sizes[resolved] = stored_sizes[i];
        resolved_sizes[resolved++] = sizes[i];
    }
    SD_TRY(sd_add_object_sizes(&segment->tally.bytes_ever, resolved_sizes, resolved, error));
    return sd_byte_tally_add(&segment->tally, resolved_sizes, distances, stored_sizes, resolved,
                             !warm, error);
}

static stackdist_status push_piece(sd_segment *segment, const sd_pending *references, size_t first,
                                   size_t count, stackdist_error *error) {
    const uint64_t *keys = references->keys + first;
    const uint64_t *sizes = segment->by_bytes ? references->sizes + first : NULL;
    bool warm = first < references->warm_count;
    SD_TRY(SD_RESERVE(segment->results, segment->result_capacity, 4 * count, error));
    SD_TRY(sd_pending_reserve(&segment->pending, segment->pending.count + count, segment->by_bytes,
                              error));
    uint64_t *distances = segment->results;
    SD_TRY(run_engine(segment->engine, keys, sizes, count, distances, error));
    if (segment->checker) {
        SD_TRY(run_engine(segment->checker, keys, sizes, count, distances + 2 * count, error));
        if (memcmp(distances, distances + 2 * count, count * sizeof *distances) != 0)
            return SD_FAIL(error, STACKDIST_ERROR_MISMATCH, "%s on %s disagrees with the %s engine",
                           segment->engine->kind->name, segment->engine->hardware,
                           segment->checker->kind->name);
    }
    if (sizes)
        return tally_objects(segment, keys, sizes,
                             references->growth ? references->growth + first : NULL, count, warm,
                             error);
    for (size_t i = 0; i < count; i++)
        if (distances[i] == STACKDIST_INFINITE)
            keep_pending(segment, keys[i], 0, 0, warm);
    return STACKDIST_OK;
}

stackdist_status sd_segment_push(sd_segment *segment, const sd_pending *references,
                                 stackdist_error *error) {
    for (size_t done = 0, count = 0; done < references->count; done += count) {
        size_t end = done < references->warm_count ? references->warm_count : references->count;
        count = SD_MIN(end - done, segment->engine->batch_size);
        SD_TRY(push_piece(segment, references, done, count, error));
        if (done + count == references->warm_count)
            SD_TRY(sd_engine_discard_counts(segment->engine, &segment->warmup_misses, error));
    }
    return STACKDIST_OK;
}
