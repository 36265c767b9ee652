/* Turns each address into its block, and each range into a run of blocks. */
#include "trace/stages/stages.h"

static sd_schedule schedule(const sd_dialect *dialect, const sd_key_space *keys) {
    (void)keys;
    return dialect->address_unit ? SD_WITH_PARSER : SD_NOT_NEEDED;
}

SD_INLINE void split_all(const sd_columns *columns, uint64_t unit, bool has_ranges,
                         const bool by_shifting) {
    const unsigned shift = (unsigned)__builtin_ctzll(unit);
    const size_t count = columns->count;
    uint64_t *restrict keys = columns->keys;
    const uint64_t *restrict lengths = columns->sizes;
    uint32_t *restrict runs = columns->run_lengths;
    for (size_t i = 0; has_ranges && i < count; i++) {
        uint64_t last = keys[i] + lengths[i] - 1;
        keys[i] = by_shifting ? keys[i] >> shift : keys[i] / unit;
        runs[i] = (uint32_t)((by_shifting ? last >> shift : last / unit) - keys[i] + 1);
    }
    for (size_t i = 0; !has_ranges && i < count; i++)
        keys[i] = by_shifting ? keys[i] >> shift : keys[i] / unit;
}

static stackdist_status split_into_blocks(sd_workspace *work, sd_chunk *chunk,
                                          stackdist_error *error) {
    (void)error;
    const sd_dialect *dialect = work->parser.dialect;
    const sd_columns *columns = &chunk->columns;
    const uint64_t unit = dialect->address_unit;
    const bool by_shifting = (unit & (unit - 1)) == 0;
    for (size_t i = 0; columns->offsets && i < columns->count; i++)
        columns->offsets[i] = by_shifting ? columns->keys[i] & (unit - 1) : columns->keys[i] % unit;
    bool has_ranges = (dialect->traits & SD_HAS_LENGTHS) && dialect->split;
    /* The counts of repeats wait here, while their column takes the counts of blocks. */
    if (columns->periods)
        memcpy(columns->periods, columns->run_lengths, columns->count * sizeof *columns->periods);
    if (by_shifting)
        split_all(columns, unit, has_ranges, true);
    else
        split_all(columns, unit, has_ranges, false);
    for (size_t i = 0; columns->periods && i < columns->count; i++) {
        uint32_t blocks = has_ranges ? columns->run_lengths[i] : 1;
        columns->run_lengths[i] = blocks * columns->periods[i];
        columns->periods[i] = blocks;
    }
    return STACKDIST_OK;
}

const sd_column_stage sd_blocks_stage = {"blocks", schedule, split_into_blocks};
