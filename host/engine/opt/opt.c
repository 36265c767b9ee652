/* The cpu engine for Belady's MIN. It keeps each reuse as an interval (packing.h), and packs them
 * when the curve is read. A reuse's distance does not depend on what comes after it. */
#include "engine/engine.h"
#include "engine/opt/packing.h"
#include "vector/key_index.h"

#include "base/util.h"

typedef struct opt_engine {
    sd_engine base;
    sd_key_index index;
    sd_pool *pool;
    uint64_t latest_key;
    sd_pages intervals;
    size_t interval_count;
    size_t counted; /* intervals already in the histogram */
} opt_engine;

/* An immediate repeat hits any cache, and changes nothing for the other references. */
static stackdist_status push_batch(opt_engine *engine, const uint64_t *keys, size_t count,
                                   stackdist_error *error) {
    uint64_t fresh[SD_STEP_BATCH];
    uint32_t previous[SD_STEP_BATCH];
    uint32_t before = engine->index.now;
    bool continues = before > 0 && keys[0] == engine->latest_key;
    size_t kept = engine->index.steps->drop_repeats(keys, count, fresh) - continues;
    engine->latest_key = keys[count - 1];
    SD_TRY(sd_key_index_exchange(&engine->index, fresh + continues, kept, previous, "opt", error));
    SD_TRY(sd_pages_grow(&engine->intervals, (engine->interval_count + kept) * sizeof(sd_interval),
                         error));
    sd_interval *intervals = (sd_interval *)engine->intervals.data + engine->interval_count;
    size_t reuses = 0;
    for (uint32_t i = 0; i < kept; i++) {
        intervals[reuses] = (sd_interval){previous[i], before + i + 1};
        reuses += previous[i] != 0;
    }
    engine->interval_count += reuses;

    sd_histogram *histogram = &engine->base.histogram;
    SD_TRY(sd_histogram_open(histogram, count - reuses, 1, error));
    sd_histogram_bins(histogram)[0] += (uint32_t)(kept - reuses);
    sd_histogram_bins(histogram)[1] += (uint32_t)(count - kept);
    return STACKDIST_OK;
}

/* NOLINTBEGIN(readability-non-const-parameter): the engine interface sets the type. */
static stackdist_status push(sd_engine *base, const uint64_t *keys, size_t count,
                             uint64_t *distances, stackdist_error *error) {
    if (distances)
        return SD_FAIL(error, STACKDIST_ERROR_USAGE, "opt gives a curve, and no distances");
    for (size_t done = 0; done < count; done += SD_STEP_BATCH)
        SD_TRY(push_batch((opt_engine *)base, keys + done, SD_MIN(count - done, SD_STEP_BATCH),
                          error));
    return STACKDIST_OK;
}

/* NOLINTEND(readability-non-const-parameter) */

static stackdist_status flush(sd_engine *base, stackdist_error *error) {
    opt_engine *engine = (opt_engine *)base;
    size_t counted = engine->counted;
    uint32_t deepest = (uint32_t)engine->index.table.key_count;
    engine->counted = engine->interval_count;
    SD_TRY(
        sd_histogram_open(&base->histogram, engine->interval_count - counted, deepest + 1, error));
    return sd_count_packing_sizes(engine->intervals.data, engine->interval_count, counted, deepest,
                                  sd_histogram_bins(&base->histogram), engine->pool, error);
}

static stackdist_status start(sd_engine *base, const stackdist_profiler_options *options,
                              stackdist_error *error) {
    opt_engine *engine = (opt_engine *)base;
    SD_TRY(sd_key_index_init(&engine->index, options->isa, error));
    base->hardware = engine->index.steps->isa;
    return sd_pool_acquire(options->pool, options->threads, &engine->pool, error);
}

static void stop(sd_engine *base) {
    opt_engine *engine = (opt_engine *)base;
    sd_key_index_release(&engine->index);
    sd_pages_release(&engine->intervals);
    stackdist_pool_destroy(engine->pool);
}

const sd_engine_kind sd_opt_engine = {
    .name = "cpu",
    .state_size = sizeof(opt_engine),
    .start = start,
    .push = push,
    .flush = flush,
    .stop = stop,
};
