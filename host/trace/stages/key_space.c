#include "trace/stages/key_space.h"

#include "base/sampling.h"

stackdist_status sd_key_space_init(sd_key_space *keys, const stackdist_trace_options *options,
                                   size_t threads, stackdist_error *error) {
    sd_names_init(&keys->names);
    sd_names_init(&keys->volumes);
    sd_names_init(&keys->pairs);
    sd_key_map_init(&keys->elements, sizeof(uint64_t));
    SD_TRY(sd_known_sizes_init(&keys->sizes, options->isa,
                               sd_is_sample(options->sample_rate, options->sample_keys), error));
    if (options->group_by)
        SD_TRY(sd_group_names_create(&keys->groups, error));
    keys->seed = keys->names.seed;
    if (!options->hash_strings ||
        (options->fields & (STACKDIST_FIELD_NUMBERS | STACKDIST_FIELD_NAMES)))
        return STACKDIST_OK;
    sd_sample_bound sample = {sd_sample_seed(options->sample_seed),
                              sd_first_threshold(options->sample_rate), options->sample_keys};
    /* A sample goes by the keys, and must be the same in every run. */
    keys->sampled = sd_is_sample(options->sample_rate, options->sample_keys);
    if (keys->sampled)
        keys->seed = sd_sample_seed(sample.seed);
    return sd_fingerprint_set_create(keys->sampled ? 1 : threads, sample, &keys->fingerprints,
                                     error);
}

void sd_key_space_release(sd_key_space *keys) {
    sd_fingerprint_set_destroy(keys->fingerprints);
    sd_names_release(&keys->names);
    sd_names_release(&keys->volumes);
    sd_names_release(&keys->pairs);
    sd_group_names_destroy(keys->groups);
    sd_key_map_release(&keys->elements);
    sd_known_sizes_release(&keys->sizes);
}

stackdist_status sd_join_volume(sd_key_space *keys, uint32_t volume, uint64_t *key,
                                stackdist_error *error) {
    uint64_t pair[2] = {volume, *key};
    if (!sd_fits_with_volume(volume, *key))
        return sd_name_key(&keys->pairs, (sd_name){SD_NAME_BLOCK, (const char *)pair, sizeof pair},
                           key, error);
    *key |= (uint64_t)volume << SD_BLOCK_BITS;
    return STACKDIST_OK;
}

uint32_t sd_split_volume(const sd_key_space *keys, uint64_t *key) {
    uint64_t pair[2] = {*key >> SD_BLOCK_BITS, *key & (((uint64_t)1 << SD_BLOCK_BITS) - 1)};
    if (sd_is_name_key(*key))
        memcpy(pair, sd_name_numbered(&keys->pairs, (uint32_t)*key).bytes, sizeof pair);
    *key = pair[1];
    return (uint32_t)pair[0];
}
