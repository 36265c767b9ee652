/* Moves an address trace's elements to consecutive places in order of first use. Neighbouring
 * elements of a range that land in one block are one reference. */
#include "trace/stages/expand.h"

static void put_reference(const sd_columns *in, size_t record, uint64_t block, sd_columns *out) {
    size_t at = out->count++;
#define COPY(type, field, column)                                                                  \
    if (in->column && out->column)                                                                 \
        out->column[at] = in->column[record];
    SD_PARSED_COLUMNS(COPY)
    out->keys[at] = block;
    if (out->sizes)
        out->sizes[at] = 0;
}

stackdist_status sd_repack(const sd_dialect *dialect, sd_key_space *keys, const sd_chunk *chunk,
                           sd_cursor *cursor, sd_columns *out, size_t most,
                           stackdist_error *error) {
    const sd_columns *in = &chunk->columns;
    const bool has_ranges = dialect->traits & SD_HAS_LENGTHS;
    for (; cursor->record < in->count; sd_advance(in, cursor), cursor->references++) {
        uint64_t place = has_ranges ? sd_place_in_range(in, *cursor) : 0;
        uint64_t element = in->keys[cursor->record] + place;
        if (chunk->volumes_pending)
            SD_TRY(sd_join_volume(keys, in->volumes[cursor->record], &element, error));
        uint64_t *block = sd_key_map_entry(&keys->elements, element, error);
        if (!block)
            return STACKDIST_ERROR_MEMORY;
        if (*block == 0)
            *block = sd_divide_up(sd_key_map_count(&keys->elements), dialect->elements_per_block);
        if (place == 0 || *block != cursor->packed_into) {
            if (out->count == most)
                break;
            put_reference(in, cursor->record, *block - 1, out);
        }
        if (in->offsets)
            out->sizes[out->count - 1] += sd_bytes_in_block(in, *cursor, dialect->address_unit);
        cursor->packed_into = *block;
    }
    return STACKDIST_OK;
}
