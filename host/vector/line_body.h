/* Part of steps_body.h: steps on a few keys. Each has a second form for exactly SD_LINE_KEYS, which
 * an instruction set may replace. Those that copy keys may write over as many as they were given.
 */

/* Copies each key that differs from the one before it, and returns how many. Reads keys[-1]. */
SD_INLINE size_t copy_changes(const uint64_t *keys, size_t count, uint64_t *restrict kept) {
    size_t kept_count = 0;
    for (const uint64_t *key = keys; key < keys + count; key++) {
        kept[kept_count] = *key;
        kept_count += *key != key[-1];
    }
    return kept_count;
}

SD_INLINE size_t select_each(const uint64_t *hashes, const uint32_t *tags, size_t count,
                             sd_hash_range range, uint64_t *restrict chosen_hashes,
                             uint32_t *restrict chosen_tags) {
    size_t chosen = 0;
    for (size_t i = 0; i < count; i++) {
        chosen_hashes[chosen] = hashes[i];
        chosen_tags[chosen] = tags[i];
        chosen += hashes[i] - range.first < range.count;
    }
    return chosen;
}

/* Points each of `values` at its key's value in its home bucket, and returns a bit for each key
 * that is not there. Such a key gets the address of its own time, so that a swap needs no branch.
 * The hash 0 also matches unused slots, so it is never found here. */
SD_INLINE unsigned search_each(sd_bucket *const *homes, const uint64_t *hashes, size_t count,
                               uint32_t *times, uint32_t **values) {
    unsigned present = 0;
#pragma GCC unroll 8
    for (size_t i = count; i-- > 0;) {
        uint32_t slot =
            (uint32_t)__builtin_ctz(matching_slots(homes[i], hashes[i]) | 1U << SD_BUCKET_SLOTS);
        bool found = (slot < SD_BUCKET_SLOTS) & (hashes[i] != 0);
        uint32_t *const choices[] = {&times[i], homes[i]->values + slot};
        values[i] = choices[found];
        present = 2 * present + found;
    }
    return present ^ ((1U << count) - 1);
}

#ifndef HAS_LINE_STEPS
SD_INLINE size_t copy_line_changes(const uint64_t *keys, uint64_t *kept) {
    return copy_changes(keys, SD_LINE_KEYS, kept);
}

SD_INLINE size_t select_line(const uint64_t *hashes, const uint32_t *tags, sd_hash_range range,
                             uint64_t *chosen_hashes, uint32_t *chosen_tags) {
    uint64_t inside = 0;
    for (size_t i = 0; i < SD_LINE_KEYS; i++)
        inside += hashes[i] - range.first < range.count;
    return inside ? select_each(hashes, tags, SD_LINE_KEYS, range, chosen_hashes, chosen_tags) : 0;
}

SD_INLINE unsigned search_line(sd_bucket *const *homes, const uint64_t *hashes, uint32_t *times,
                               uint32_t **values) {
    return search_each(homes, hashes, SD_LINE_KEYS, times, values);
}
#endif
