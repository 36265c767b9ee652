#include "run/prefix.h"

#include "run/engine.h"
#include "trace/trace.h"

stackdist_status sd_start_prefix(const sd_run *run, sd_measurement *measured,
                                 stackdist_error *error) {
    const sd_input *in = measured->input;
    const sd_dialect *dialect = sd_trace_dialect(in->trace);
    measured->is_prefix = dialect->traits & SD_HAS_PROMPTS;
    if (!measured->is_prefix)
        return STACKDIST_OK;
    if (!in->facts.block_size &&
        (run->engine.by_bytes || stackdist_sizes_has_bytes(measured->sizes)))
        return SD_REFUSE(
            error, "%s: a prefix cache has a size in bytes only with --bytes-per-token", in->name);
    sd_features wanted = sd_features_of(&measured->options) & ~(sd_features)SD_BYTES;
    wanted |= sd_is_engine(&measured->options, "level") ? SD_MAX_SIZE : 0U;
    SD_TRY(sd_check_combination(wanted | run->wants | SD_PREFIX_CACHE, error));
    for (size_t i = 0; i < SD_COUNT_OF(measured->prefix); i++)
        measured->prefix[i] = (sd_prefix_tally){.warmup_left = measured->options.warmup,
                                                .block_tokens = dialect->block_tokens};
    return STACKDIST_OK;
}

stackdist_status sd_push_prompts(sd_measurement *measured, const stackdist_batch *batch,
                                 stackdist_error *error) {
    stackdist_profiler *const profilers[] = {measured->curves[0].profiler, measured->checker};
    SD_TRY(sd_pages_grow(&measured->distances, batch->count * sizeof(uint64_t), error));
    uint64_t *distances = measured->distances.data;
    for (size_t i = 0; i < SD_COUNT_OF(profilers) && profilers[i]; i++) {
        SD_TRY(stackdist_profiler_push(profilers[i], batch->keys, batch->count, distances, error));
        SD_TRY(sd_prefix_tally_add(&measured->prefix[i], distances,
                                   sd_trace_columns(measured->input->trace)->later_blocks,
                                   batch->sizes, batch->count, error));
    }
    return STACKDIST_OK;
}

stackdist_status sd_take_prefix_curves(sd_measurement *measured, stackdist_error *error) {
    stackdist_curve *blocks = NULL;
    SD_TRY(sd_prefix_tally_curve(measured->prefix, false, &blocks, error));
    sd_keep_curve(measured, 0, blocks);
    return measured->prefix->block_tokens
               ? sd_prefix_tally_curve(measured->prefix, true, &measured->tokens, error)
               : STACKDIST_OK;
}
