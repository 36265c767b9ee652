#include "trace/memory/producer.h"

#include "trace/records/times.h"

static bool is_chosen(const char *name) {
    return name && strcmp(name, "auto") != 0;
}

stackdist_status sd_check_memory_options(const stackdist_trace_options *options, bool is_table,
                                         stackdist_error *error) {
    const struct {
        const char *name;
        bool is_given;
        bool suits_a_table;
    } all[] = {
        {"--format", is_chosen(options->format), false},
        {"--codec", is_chosen(options->codec), false},
        {"--skip-lines", options->skip_lines != 0, false},
        {"--action", options->action != NULL, false},
        {"--separator", options->separator != NULL, false},
        {"--header", options->header != NULL, false},
        {"--quote", options->quote != NULL, false},
        {"--comments", options->comments != NULL, false},
        {"--no-query", options->no_query, false},
        {"--cache prefix", options->cache && sd_same_word(options->cache, "prefix"), false},
        {"--block-tokens", options->block_tokens != 0, false},
        {"--bytes-per-token", options->bytes_per_token != 0, false},
        {"reading in parts", options->part_count > 1, false},
        {"--block-size", options->block_size && !(options->by_address && options->through), true},
        {"--no-split", options->no_split, true},
        {"--repack", options->repack != NULL, true},
        {"--element-size", options->element_size != 0, true},
        {"--key-column", options->key_column != NULL, true},
        {"--size-column", options->size_column != NULL, true},
        {"--op-column", options->operation_column != NULL, true},
        {"--op-values", options->operation_values != NULL, true},
        {"--cpu-column", options->processor_column != NULL, true},
        {"--address-column", options->address_column != NULL, true},
        {"--address-unit", options->address_unit != 0, true},
        {"--address-base", options->address_base != 0, true},
        {"--length-column", options->length_column != NULL, true},
        {"--length-unit", options->length_unit != 0, true},
        {"--volume-column", options->volume_columns != NULL, true},
        {"--count-column", options->count_column != NULL, true},
        {"--time-column", options->time_column != NULL, true},
        {"--ttl-column", options->ttl_column && !sd_says_none(options->ttl_column), true},
        {"--time-unit", options->time_unit != NULL, true},
    };
    for (size_t i = 0; i < SD_COUNT_OF(all); i++)
        if (all[i].is_given && !(is_table && all[i].suits_a_table))
            return SD_FAIL(error, STACKDIST_ERROR_USAGE, "%s applies to a file%s, not to %s",
                           all[i].name, all[i].suits_a_table ? " or a table" : "",
                           is_table ? "a table in memory" : "an array");
    return STACKDIST_OK;
}

stackdist_status sd_adopt_key_type(sd_reader *reader, bool are_strings, stackdist_error *error) {
    const stackdist_trace_options *options = reader->options;
    sd_dialect *dialect = &reader->dialect;
    if (are_strings && (options->block_size || options->by_address))
        return SD_FAIL(error, STACKDIST_ERROR_USAGE, "%s addresses, and these keys are strings",
                       options->block_size ? "--block-size needs" : "this needs");
    if (!are_strings)
        dialect->traits &= ~(unsigned)SD_HAS_STRINGS;
    if (options->by_address)
        dialect->block_size = SD_PROCESSOR_BLOCK;
    return STACKDIST_OK;
}
