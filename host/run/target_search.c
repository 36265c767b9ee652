#include "run/target_search.h"

#include "cache/results.h"
#include "run/reading.h"
#include "trace/trace.h"

enum {
    SIZES_IN_A_PASS = 32,
    CLASSES_IN_AN_OCTAVE = 1 << SD_SIZE_CLASS_BITS,
    FEW_CLASSES = 24,
    MOST_PEAKS = 64
};

/* The sizes above `least`, up to `most`. */
typedef struct range {
    uint64_t least;
    uint64_t most;
} range;

static stackdist_status run_model(sd_run *run, sd_measurement *measured, sd_model *model,
                                  stackdist_error *error) {
    SD_TRY(sd_begin_reading(run, measured, error));
    for (sd_columns columns; sd_next_columns(run, measured, &columns);) {
        SD_TRY(sd_model_push(model, &columns, error));
        stackdist_trace_prefer_batch_size(measured->input->trace, sd_model_batch_size(model));
    }
    sd_model_finish(model);
    return sd_end_reading(run, measured, error);
}

/* `within` is empty unless every distance in it is to be counted. */
static stackdist_status measure_sizes(sd_run *run, sd_measurement *measured, sd_numbers sizes,
                                      range within, stackdist_curve **curve,
                                      stackdist_error *error) {
    const sd_policy_choice lru = {.policy = &sd_lru_policy};
    sd_model_options options = measured->model->options;
    options.features &= ~(sd_features)SD_SIMULATION;
    options.policies = &lru;
    options.policy_count = 1;
    options.sizes = sizes.items;
    options.size_count = sizes.count;
    options.notes_object_sizes = false;
    options.every_size = within.most > 0;
    options.least_size = within.least;
    options.most_size = within.most;
    sd_model *model = NULL;
    stackdist_status status = sd_model_create(&options, &model, error);
    if (status == STACKDIST_OK)
        status = run_model(run, measured, model, error);
    if (status == STACKDIST_OK)
        status = sd_model_curve(model, 0, SD_WHOLE_TRACE, curve, error);
    sd_model_destroy(model);
    return status;
}

static stackdist_status measure_range(sd_run *run, sd_measurement *measured, range within,
                                      stackdist_curve **curve, stackdist_error *error) {
    const uint64_t width = within.most - within.least;
    const size_t count = SD_MIN(width, SIZES_IN_A_PASS);
    uint64_t sizes[SIZES_IN_A_PASS];
    for (size_t i = 0; i < count; i++)
        sizes[i] = within.least + (uint64_t)((__uint128_t)width * (i + 1) / count);
    return measure_sizes(run, measured, (sd_numbers){sizes, count}, within, curve, error);
}

/* The first known size in the range that reaches the target, or 0; and the known one before it. */
static range narrowed(const stackdist_curve *curve, range within, double target) {
    for (uint64_t size = within.least;
         (size = sd_curve_next_point(curve, size)) != 0 && size <= within.most;) {
        if ((double)stackdist_curve_hits(curve, size) / (double)curve->references >= target)
            return (range){curve->complete && size > curve->tried_below ? size - 1 : within.least,
                           size};
        within.least = size;
    }
    return (range){0, 0};
}

static stackdist_status keep_point(stackdist_curve *whole, const stackdist_curve *found,
                                   uint64_t size, stackdist_error *error) {
    sd_curve_step step = sd_curve_at(found, size);
    step.size = size;
    return sd_curve_add_tried(whole, step, error);
}

static stackdist_status search(sd_run *run, sd_measurement *measured, stackdist_curve *whole,
                               range within, double target, stackdist_error *error) {
    do {
        stackdist_curve *found = NULL;
        SD_TRY(measure_range(run, measured, within, &found, error));
        const range next = narrowed(found, within, target);
        stackdist_status status =
            next.most ? keep_point(whole, found, next.most, error) : STACKDIST_OK;
        if (status == STACKDIST_OK && next.least > within.least)
            status = keep_point(whole, found, next.least, error);
        stackdist_curve_destroy(found);
        SD_TRY(status);
        within = next;
    } while (within.most - within.least > 1);
    return STACKDIST_OK;
}

/* Among objects of many sizes the curve is smooth, so it does not leap far above an octave's ends.
 */
static bool may_hide_a_peak(const stackdist_curve *curve, const uint64_t *smallest, unsigned octave,
                            double target) {
    size_t classes = 0;
    const size_t first = (size_t)(octave - (octave > 0)) * CLASSES_IN_AN_OCTAVE;
    for (size_t i = first; i < SD_MIN(first + 3UL * CLASSES_IN_AN_OCTAVE, SD_SIZE_CLASSES); i++)
        classes += smallest[i] != 0;
    const uint64_t hits = SD_MAX(stackdist_curve_hits(curve, (uint64_t)1 << octave),
                                 stackdist_curve_hits(curve, (uint64_t)2 << octave));
    return classes <= FEW_CLASSES || 2 * (double)hits >= target * (double)curve->references;
}

/* Hits can fall only where a cache comes to admit some object, so they peak a byte below that. */
static stackdist_status try_peaks(sd_run *run, sd_measurement *measured, stackdist_curve *whole,
                                  uint64_t below, double target, stackdist_error *error) {
    const uint64_t *smallest = measured->model->smallest_in_class;
    uint64_t peaks[SD_SIZE_CLASSES];
    sd_numbers sizes = {peaks, 0};
    bool some_object_fits = stackdist_curve_hits(whole, 1) > 0;
    for (unsigned i = 0; i < SD_SIZE_CLASSES && smallest[i] <= below; i++) {
        if (smallest[i] > 1 && some_object_fits &&
            stackdist_curve_hits(whole, smallest[i] - 1) == STACKDIST_UNKNOWN &&
            may_hide_a_peak(whole, smallest, i / CLASSES_IN_AN_OCTAVE, target))
            peaks[sizes.count++] = smallest[i] - 1;
        some_object_fits |= smallest[i] != 0;
    }
    if (sizes.count == 0)
        return STACKDIST_OK;
    const size_t all = sizes.count;
    sizes.count = SD_MIN(all, MOST_PEAKS);
    for (size_t i = 0; i < sizes.count; i++)
        peaks[i] = peaks[(i + 1) * all / sizes.count - 1];
    stackdist_curve *found = NULL;
    stackdist_status status = measure_sizes(run, measured, sizes, (range){0, 0}, &found, error);
    for (size_t i = 0; status == STACKDIST_OK && i < sizes.count; i++)
        status = keep_point(whole, found, peaks[i], error);
    stackdist_curve_destroy(found);
    return status;
}

static stackdist_status search_for(sd_run *run, sd_measurement *measured, stackdist_curve *curve,
                                   double target, stackdist_error *error) {
    const range everything = {0, UINT64_MAX};
    SD_TRY(
        try_peaks(run, measured, curve, narrowed(curve, everything, target).most, target, error));
    const range within = narrowed(curve, everything, target);
    return within.most - within.least > 1 ? search(run, measured, curve, within, target, error)
                                          : STACKDIST_OK;
}

stackdist_status sd_search_for_targets(sd_run *run, sd_measurement *measured,
                                       stackdist_error *error) {
    for (size_t i = 0; measured->searches_for_targets && i < measured->curve_count; i++) {
        if (run->model.policies[i].policy != &sd_lru_policy)
            continue;
        for (size_t each = 0; each < run->targets.count; each++)
            SD_TRY(search_for(run, measured, measured->curves[i].owned, run->targets.items[each],
                              error));
    }
    return STACKDIST_OK;
}
