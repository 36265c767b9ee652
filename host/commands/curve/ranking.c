#include "commands/curve/ranking.h"

#include <stdlib.h>

#include "cache/results.h"
#include "commands/curve/rows.h"

/* The heap holds those with the most misses so far, with the first to go on top. Of equals, the
 * group that appeared first stays. */
static stackdist_status enter(sd_heap *best, size_t most, uint64_t misses, size_t part,
                              stackdist_error *error) {
    const sd_heap_entry entry = {misses, ~(uint64_t)part};
    if (best->count < most)
        return sd_heap_add(best, entry, error);
    if (sd_heap_precedes(*best->entries, entry))
        sd_heap_replace_least(best, entry);
    return STACKDIST_OK;
}

static stackdist_status find_best(const sd_model *model, size_t policy, const uint64_t *sizes,
                                  size_t size_count, size_t most, sd_heap *best,
                                  stackdist_error *error) {
    stackdist_status status = STACKDIST_OK;
    for (size_t part = 0; status == STACKDIST_OK && part < sd_part_count(&model->parts); part++) {
        if (!sd_part_is_known(model, part))
            continue;
        stackdist_curve *curve = NULL;
        status = sd_model_curve(model, policy, part, &curve, error);
        for (size_t i = 0; status == STACKDIST_OK && i < size_count; i++)
            status = enter(&best[i], most,
                           curve->references - stackdist_curve_hits(curve, sizes[i]), part, error);
        stackdist_curve_destroy(curve);
    }
    return status;
}

stackdist_status sd_rank_by_misses(sd_run *run, const sd_measurement *measured, size_t policy,
                                   sd_ranked_row **rows, size_t *count, stackdist_error *error) {
    const sd_model *model = measured->model;
    const size_t most = SD_MIN(run->top_groups - 1, sd_part_count(&model->parts) - 1) + 1;
    const uint64_t *sizes = NULL;
    size_t size_count = 0;
    sd_heap *best = NULL;
    sd_tell_of_small_samples(run, measured);
    SD_TRY(sd_sizes_of_rows(run, measured, measured->curves[policy].curve, &sizes, &size_count,
                            error));
    SD_TRY(SD_KEEP(&run->arena, best, size_count, error));
    SD_TRY(SD_KEEP(&run->arena, *rows, size_count * most, error));
    stackdist_status status = find_best(model, policy, sizes, size_count, most, best, error);
    *count = 0;
    for (size_t i = 0; i < size_count; i++) {
        *count += best[i].count;
        for (sd_ranked_row *row = *rows + *count; best[i].count > 0;)
            *--row = (sd_ranked_row){sizes[i], ~sd_heap_take(&best[i]).value};
        free(best[i].entries);
    }
    return status;
}
