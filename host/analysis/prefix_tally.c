#include "analysis/prefix_tally.h"

#include "base/util.h"
#include "stackdist/profiler.h"

typedef struct bin {
    uint64_t blocks;
    uint64_t tokens;
} bin;

stackdist_status sd_prefix_tally_add(sd_prefix_tally *tally, const uint64_t *distances,
                                     const uint32_t *later_blocks, const uint64_t *tokens,
                                     size_t count, stackdist_error *error) {
    for (size_t i = 0; i < count; i++)
        tally->distinct_blocks += distances[i] == STACKDIST_INFINITE;
    SD_TRY(sd_pages_grow(&tally->bins, (tally->distinct_blocks + 1) * sizeof(bin), error));
    const size_t first = SD_MIN(tally->warmup_left, count);
    const uint64_t each = tally->block_tokens;
    bin *bins = tally->bins.data;
    tally->warmup_left -= first;
    tally->blocks += count - first;
    for (size_t i = first; i < count; i++) {
        tally->tokens += each ? tokens[i] : 0;
        if (distances[i] == STACKDIST_INFINITE)
            continue;
        uint64_t size = distances[i] - later_blocks[i];
        if (SD_UNLIKELY(size - 1 >= tally->distinct_blocks))
            return SD_FAIL(error, STACKDIST_ERROR_MISMATCH,
                           "the engine gave a distance that no prefix cache can have");
        bins[size].blocks++;
        bins[size].tokens += each ? SD_MIN(tokens[i], each) : 0;
    }
    return STACKDIST_OK;
}

stackdist_status sd_prefix_tally_curve(const sd_prefix_tally *tally, bool in_tokens,
                                       stackdist_curve **curve, stackdist_error *error) {
    const bin *bins = tally->bins.data;
    size_t count = tally->distinct_blocks + 1;
    while (count > 1 && bins[count - 1].blocks == 0)
        count--;
    SD_TRY(sd_curve_allocate(count * sizeof(uint64_t), curve, error));
    stackdist_curve *made = *curve;
    uint64_t *hits = made->values.data;
    for (size_t size = 1; size < count; size++)
        hits[size] = hits[size - 1] + (in_tokens ? bins[size].tokens : bins[size].blocks);
    made->count = count;
    made->references = in_tokens ? tally->tokens : tally->blocks;
    made->distinct_keys = made->extent = tally->distinct_blocks;
    return STACKDIST_OK;
}

void sd_prefix_tally_release(sd_prefix_tally *tally) {
    sd_pages_release(&tally->bins);
}
