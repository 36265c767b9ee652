/* Addresses are large, mostly aligned, and have neighbours. Hashes have no neighbours, and serial
 * numbers are not aligned. */
#include "trace/records/addresses.h"

#include <stdlib.h>

enum { LEAST_KEYS = 8, WORD = 4, NEAR = 4096 };

bool sd_add_key(sd_address_evidence *evidence, uint64_t key) {
    evidence->keys[evidence->count++] = key;
    return evidence->count < SD_KEYS_TO_JUDGE;
}

bool sd_add_written_key(sd_address_evidence *evidence, sd_span key) {
    uint64_t *as_hex = &evidence->as_hex[evidence->count];
    uint64_t decimal = 0;
    bool is_decimal = sd_parse_decimal(key, &decimal);
    bool is_hex = sd_parse_hex(key, as_hex);
    evidence->has_string |= !is_decimal && !is_hex;
    evidence->has_prefix |= sd_has_hex_prefix(key);
    evidence->has_bare_hex |= is_hex && !is_decimal && !sd_has_hex_prefix(key);
    return sd_add_key(evidence, is_decimal ? decimal : *as_hex) && !evidence->has_string;
}

bool sd_keys_look_like_addresses(const sd_reader *reader, sd_address_evidence *evidence) {
    if (reader->options->block_size || reader->options->by_address || evidence->has_string)
        return false;
    uint64_t *keys = evidence->has_bare_hex ? evidence->as_hex : evidence->keys;
    /* Decimals below 2^32 are more often block numbers, and those are aligned too. */
    uint64_t least = evidence->has_bare_hex || evidence->has_prefix ? 1U << 12 : (uint64_t)1 << 32;
    qsort(keys, evidence->count, sizeof *keys, sd_compare_numbers);
    size_t different = 0;
    size_t large = 0;
    size_t aligned = 0;
    size_t near = 0;
    for (size_t i = 0; i < evidence->count; i++) {
        if (i > 0 && keys[i] == keys[i - 1])
            continue;
        different++;
        large += keys[i] >= least;
        aligned += keys[i] % WORD == 0;
        near += i > 0 && keys[i] - keys[i - 1] < NEAR;
    }
    /* In hexadecimal, serial numbers are rare, and a walk over bytes is not. */
    bool are_aligned = least < UINT32_MAX || 4 * aligned > 3 * different;
    return different >= LEAST_KEYS && 2 * large > different && are_aligned && 4 * near > different;
}
