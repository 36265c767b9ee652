#include "trace/stages/expand.h"

enum { GROUP = 8 };

#define PAIR_OF_ONES 0x100000001U

SD_INLINE void put_element(char *to, size_t at, const char *from, uint64_t more,
                           const size_t width) {
    uint64_t value = 0;
    memcpy(&value, from, width);
    value += more;
    memcpy(to + at * width, &value, width);
}

/* Each reference of a run is `step` more than the one before. In a processor trace, most groups of
 * records have only runs of one. In a storage trace, runs of one and two come in no pattern, so
 * both are written as two and a branch is saved. */
SD_INLINE sd_cursor expand_column(const void *column, const uint32_t *runs, size_t records,
                                  sd_cursor cursor, void *out, size_t count, uint64_t step,
                                  const size_t width) {
    const char *from = column;
    size_t record = cursor.record;
    if (!runs) {
        memcpy(out, from + record * width, count * width);
        cursor.record += count;
        return cursor;
    }
    for (size_t at = 0; at < count;) {
        while (cursor.done == 0 && at + 2 * GROUP < count && record + GROUP <= records) {
            uint64_t lengths = 0;
            for (size_t i = 0; i < GROUP; i += 2)
                lengths |= sd_load_u64((const char *)&runs[record + i]);
            if (lengths == PAIR_OF_ONES) {
                memcpy((char *)out + at * width, from + record * width, GROUP * width);
                at += GROUP;
                record += GROUP;
                continue;
            }
            size_t end = record + GROUP;
            for (; record < end && runs[record] <= 2; at += runs[record++]) {
                put_element(out, at, from + record * width, 0, width);
                put_element(out, at + 1, from + record * width, step, width);
            }
            if (record < end)
                break;
        }
        size_t length = SD_MIN(runs[record] - cursor.done, count - at);
        for (size_t i = 0; i < length; i++)
            put_element(out, at + i, from + record * width, (cursor.done + i) * step, width);
        at += length;
        cursor.done = cursor.done + length < runs[record] ? cursor.done + length : 0;
        record += cursor.done == 0;
    }
    cursor.record = record;
    return cursor;
}

void sd_expand(const sd_dialect *dialect, const sd_chunk *chunk, sd_cursor *cursor,
               const sd_columns *out, size_t count) {
    sd_columns in = chunk->columns;
    const uint32_t *runs = chunk->references > in.count ? in.run_lengths : NULL;
    const uint64_t step = dialect->traits & SD_HAS_LENGTHS ? 1 : 0;
    const sd_cursor start = *cursor;
    sd_cursor at = start;
    for (size_t i = 0; in.offsets && i < count; i++, sd_advance(&in, &at))
        out->sizes[i] = sd_bytes_in_block(&in, at, dialect->address_unit);
    in.sizes = in.offsets ? NULL : in.sizes;
    if (in.numbers)
        expand_column(in.numbers, runs, in.count, start, out->numbers, count, step,
                      sizeof *in.numbers);
    *cursor =
        expand_column(in.keys, runs, in.count, start, out->keys, count, step, sizeof *in.keys);
    cursor->references += count;
    at = start;
    for (size_t i = 0; in.periods && i < count; i++, sd_advance(&in, &at)) {
        uint64_t earlier_rounds = at.done - sd_place_in_range(&in, at);
        out->keys[i] -= earlier_rounds;
        if (in.numbers)
            out->numbers[i] -= earlier_rounds;
    }

    /* Every other column has one value for the whole run. */
    in.keys = NULL;
    in.volumes = chunk->volumes_pending ? in.volumes : NULL;
#define REPEAT(type, field, column)                                                                \
    if (in.column && out->column)                                                                  \
        expand_column(in.column, runs, in.count, start, out->column, count, 0, sizeof(type));
    SD_PARSED_COLUMNS(REPEAT)
}
