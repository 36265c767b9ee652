#include "trace/stages/through.h"

#include <stdlib.h>

#include "base/memory.h"

/* The misses of a stretch are gathered while it is in the processor's cache. */
enum { STRETCH = 2048 };

stackdist_status sd_through_init(sd_through *through, stackdist_trace_options *options,
                                 stackdist_error *error) {
    if (!options->through)
        return STACKDIST_OK;
    if (options->part_count > 1)
        return SD_FAIL(error, STACKDIST_ERROR_USAGE,
                       "--through applies only to a whole trace, and not to a part");
    sd_hierarchy_shape shape;
    SD_TRY(sd_parse_hierarchy(options->through, &shape, error));
    sd_key_map_init(&through->groups, sizeof(uint32_t));
    through->callers_fields = options->fields;
    options->fields |=
        STACKDIST_FIELD_NUMBERS | STACKDIST_FIELD_OPERATIONS | STACKDIST_FIELD_PROCESSORS;
    return sd_private_caches_create(&shape, &through->caches, error);
}

void sd_through_release(sd_through *through) {
    sd_private_caches_destroy(through->caches);
    sd_key_map_release(&through->groups);
    free(through->earlier_groups);
}

static uint32_t count_writes(const uint8_t *operations, size_t count) {
    uint32_t writes = 0;
    for (size_t i = 0; operations && i < count; i++)
        writes += operations[i] == STACKDIST_WRITE;
    return writes;
}

/* Appends these rows of `from` to `to`, which may be an earlier part of the same arrays. */
static void gather(const sd_columns from, const uint32_t *rows, size_t count, sd_columns *to) {
    const sd_columns end = sd_columns_from(to, to->count);
#define GATHER(type, field, column)                                                                \
    for (size_t i = 0; from.column && i < count; i++)                                              \
        end.column[i] = from.column[rows[i]];
    SD_COLUMNS(GATHER)
    to->count += count;
}

static stackdist_status drop_hits(sd_private_caches *caches, sd_columns *columns, sd_counts *counts,
                                  stackdist_error *error) {
    const size_t count = columns->count;
    columns->count = 0;
    for (size_t first = 0; first < count; first += STRETCH) {
        const sd_columns in = sd_columns_from(columns, first);
        const stackdist_batch stretch = {.count = SD_MIN(count - first, STRETCH),
                                         .keys = in.keys,
                                         .numbers = in.numbers ? in.numbers : in.keys,
                                         .operations = in.operations,
                                         .processors = in.processors};
        uint32_t misses[STRETCH];
        size_t miss_count = 0;
        SD_TRY(sd_find_misses(caches, &stretch, misses, &miss_count, error));
        uint32_t writes = count_writes(in.operations, stretch.count);
        const uint8_t *kept_operations = columns->operations + columns->count;
        gather(in, misses, miss_count, columns);
        counts->through_hits += stretch.count - miss_count;
        counts->through_write_hits += writes - count_writes(kept_operations, miss_count);
    }
    return STACKDIST_OK;
}

static stackdist_status renumber_groups(sd_through *through, const sd_columns *columns,
                                        stackdist_error *error) {
    for (size_t i = 0; columns->groups && i < columns->count; i++) {
        size_t known = sd_key_map_count(&through->groups);
        SD_TRY(SD_RESERVE(through->earlier_groups, through->group_capacity, known + 1, error));
        uint32_t *number = sd_key_map_entry(&through->groups, columns->groups[i], error);
        if (!number)
            return STACKDIST_ERROR_MEMORY;
        if (*number == 0) {
            through->earlier_groups[known] = columns->groups[i];
            *number = (uint32_t)known + 1;
        }
        columns->groups[i] = *number - 1;
    }
    return STACKDIST_OK;
}

/* For a caller that reads by address, a miss references the first byte of its block. */
static stackdist_status restore_addresses(const sd_dialect *dialect, sd_key_space *keys,
                                          const sd_columns *columns, stackdist_error *error) {
    const uint64_t unit = dialect->addresses_per_key;
    for (size_t i = 0; unit && i < columns->count; i++) {
        uint64_t *key = &columns->keys[i];
        uint32_t volume = dialect->columns.volumes ? sd_split_volume(keys, key) : 0;
        *key *= unit;
        if (columns->numbers)
            columns->numbers[i] = *key;
        if (dialect->columns.volumes)
            SD_TRY(sd_join_volume(keys, volume, key, error));
    }
    return STACKDIST_OK;
}

stackdist_status sd_keep_misses(sd_through *through, const sd_dialect *dialect, sd_key_space *keys,
                                sd_columns *columns, stackdist_batch *batch, sd_counts *counts,
                                stackdist_error *error) {
    if (!through->caches)
        return STACKDIST_OK;
    sd_columns own = *columns;
    own.keys = (uint64_t *)batch->keys;
    batch->count = 0;
    SD_TRY(drop_hits(through->caches, &own, counts, error));
    SD_TRY(renumber_groups(through, &own, error));
    SD_TRY(restore_addresses(dialect, keys, &own, error));
    const uint32_t fields = through->callers_fields;
    batch->count = columns->count = own.count;
    batch->numbers = fields & STACKDIST_FIELD_NUMBERS ? batch->numbers : NULL;
    batch->operations = fields & STACKDIST_FIELD_OPERATIONS ? batch->operations : NULL;
    batch->processors = fields & STACKDIST_FIELD_PROCESSORS ? batch->processors : NULL;
    return STACKDIST_OK;
}

uint32_t sd_group_before_caches(const sd_through *through, uint32_t group) {
    if (!through->caches)
        return group;
    return group < sd_key_map_count(&through->groups) ? through->earlier_groups[group] : UINT32_MAX;
}
