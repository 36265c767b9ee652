/* The curves of a model that has finished. */
#ifndef SD_CACHE_RESULTS_H
#define SD_CACHE_RESULTS_H

#include "cache/state.h"

/* In place of a part's index. */
#define SD_WHOLE_TRACE SIZE_MAX

/* `policy` is an index in the model's options. A part's curve has its own references and hits, and
 * the whole trace's keys and extent. */
stackdist_status sd_model_curve(const sd_model *model, size_t policy, size_t part,
                                stackdist_curve **curve, stackdist_error *error);

/* False if a sample has none of its references. */
static inline bool sd_part_is_known(const sd_model *model, size_t part) {
    return model->rate == 1 || sd_part_at(&model->parts, part)->sampled.count > 0;
}

#endif
