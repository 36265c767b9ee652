/* The curves of a prefix cache, from the stack distances of prompts' blocks that were pushed last
 * to first.
 *
 * A block is always above those that follow it in a prompt, so LRU holds a prefix of each prompt.
 * When a block is pushed, its prompt's later blocks have just moved from below it to above it. So
 * it was cached when the prompt arrived if the capacity is at least its distance less their number.
 */
#ifndef SD_ANALYSIS_PREFIX_TALLY_H
#define SD_ANALYSIS_PREFIX_TALLY_H

#include "analysis/curve.h"

/* Starts zeroed, but for the first two. */
typedef struct sd_prefix_tally {
    uint64_t warmup_left;
    uint64_t block_tokens; /* 0 if tokens are not counted */
    uint64_t distinct_blocks;
    uint64_t blocks;
    uint64_t tokens;
    sd_pages bins; /* the blocks and the tokens that first hit at each size */
} sd_prefix_tally;

/* `tokens` is read only if they are counted. What it has past block_tokens is never cached. */
stackdist_status sd_prefix_tally_add(sd_prefix_tally *tally, const uint64_t *distances,
                                     const uint32_t *later_blocks, const uint64_t *tokens,
                                     size_t count, stackdist_error *error);

/* The sizes are in blocks either way. `in_tokens` makes the references and the hits tokens. */
stackdist_status sd_prefix_tally_curve(const sd_prefix_tally *tally, bool in_tokens,
                                       stackdist_curve **curve, stackdist_error *error);

void sd_prefix_tally_release(sd_prefix_tally *tally);

#endif
