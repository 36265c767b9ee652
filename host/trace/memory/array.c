/* Each encoding has one loop, which is compiled for each width, and once more for a dictionary,
 * whose rows pick their elements. Nothing is assumed to be aligned, and what lies under a null may
 * be anything. */
#include "trace/memory/array.h"

#include <math.h>

enum { VIEW_BYTES = 16, LONGEST_IN_VIEW = 12 };

/* Which elements to read: `count` from `row` on, or else those in `picks`. */
typedef struct selection {
    size_t row;
    size_t count;
    const uint64_t *picks;
} selection;

SD_INLINE size_t row_of(selection rows, size_t i) {
    return rows.picks ? rows.picks[i] : rows.row + i;
}

SD_INLINE bool bit_at(const uint8_t *bits, size_t index) {
    return bits[index / 8] >> index % 8 & 1;
}

SD_INLINE uint64_t load(const void *data, size_t index, const size_t width) {
    uint64_t value = 0;
    memcpy(&value, (const char *)data + index * width, width);
    return value;
}

SD_INLINE void flag_nulls(sd_validity validity, selection rows, uint8_t *flags) {
    for (size_t i = 0; validity.bits && i < rows.count; i++)
        flags[i] |= bit_at(validity.bits, validity.first + row_of(rows, i)) ? 0 : SD_CELL_NULL;
}

void sd_flag_nulls(sd_validity validity, size_t row, size_t count, uint8_t *flags) {
    flag_nulls(validity, (selection){row, count, NULL}, flags);
}

SD_INLINE void read_integers(sd_values in, selection rows, sd_cells *restrict out,
                             const size_t width) {
    const uint64_t sign = in.encoding == SD_SIGNED ? (uint64_t)1 << (8 * width - 1) : 0;
    for (size_t i = 0; i < rows.count; i++) {
        uint64_t value = load(in.data, in.first + row_of(rows, i), width);
        out->numbers[i] = (value ^ sign) - sign;
        out->flags[i] = value & sign ? SD_CELL_NEGATIVE : 0;
    }
}

/* Only what fits a signed word is taken, or else -1 and 2^64 - 1 would be one key. */
SD_INLINE void read_wide_integers(sd_values in, selection rows, sd_cells *restrict out) {
    const size_t words = in.width / sizeof(uint64_t);
    for (size_t i = 0; i < rows.count; i++) {
        size_t first = (in.first + row_of(rows, i)) * words;
        uint64_t low = out->numbers[i] = load(in.data, first, sizeof low);
        out->flags[i] = low >> 63 ? SD_CELL_NEGATIVE : 0;
        for (size_t word = 1; word < words; word++)
            if (load(in.data, first + word, sizeof low) != -(low >> 63))
                out->flags[i] = SD_CELL_TOO_WIDE;
    }
}

static double widen_half(uint64_t bits) {
    int exponent = (int)(bits >> 10 & 31);
    double fraction = (double)(bits & 1023);
    double magnitude = exponent == 31  ? (bits & 1023 ? (double)NAN : (double)INFINITY)
                       : exponent == 0 ? ldexp(fraction, -24)
                                       : ldexp(fraction + 1024, exponent - 25);
    return bits >> 15 ? -magnitude : magnitude;
}

SD_INLINE double load_float(const void *data, size_t index, const size_t width) {
    uint64_t bits = load(data, index, width);
    double wide = 0;
    float narrow = 0;
    memcpy(&wide, &bits, sizeof wide);
    memcpy(&narrow, &bits, sizeof narrow);
    return width == sizeof wide ? wide : width == sizeof narrow ? (double)narrow : widen_half(bits);
}

SD_INLINE void read_floats(sd_values in, selection rows, sd_cells *restrict out,
                           const size_t width) {
    for (size_t i = 0; i < rows.count; i++) {
        double value = load_float(in.data, in.first + row_of(rows, i), width);
        int64_t whole = fabs(value) < 0x1p53 ? (int64_t)value : 0;
        out->numbers[i] = (uint64_t)whole;
        out->flags[i] = whole < 0 ? SD_CELL_NEGATIVE : 0;
        if (SD_UNLIKELY((double)whole != value)) {
            out->flags[i] = isnan(value) ? SD_CELL_NULL : SD_CELL_NOT_WHOLE;
            memcpy(&out->numbers[i], &value, sizeof value);
        }
    }
}

SD_INLINE void read_offset_strings(sd_values in, selection rows, sd_cells *restrict out,
                                   const size_t width) {
    for (size_t i = 0; i < rows.count; i++) {
        size_t element = in.first + row_of(rows, i);
        uint64_t start = load(in.data, element, width);
        uint64_t end = load(in.data, element + 1, width);
        out->flags[i] = 0;
        if (SD_UNLIKELY(start > end || end > in.byte_count)) {
            out->flags[i] = SD_CELL_ASTRAY;
            start = end = 0;
        }
        out->strings[i] = (sd_span){in.bytes + start, in.bytes + end};
    }
}

/* A view is its length and then either its bytes, or four of them, a buffer and an offset. */
SD_INLINE void read_views(sd_values in, selection rows, sd_cells *restrict out) {
    for (size_t i = 0; i < rows.count; i++) {
        const char *view = (const char *)in.data + (in.first + row_of(rows, i)) * VIEW_BYTES;
        uint64_t length = load(view, 0, 4);
        uint64_t buffer = load(view, 2, 4);
        uint64_t offset = load(view, 3, 4);
        const char *at = view + 4;
        out->flags[i] = 0;
        if (length > LONGEST_IN_VIEW) {
            if (buffer < in.buffer_count && offset + length <= load(in.buffer_sizes, buffer, 8)) {
                at = (const char *)in.buffers[buffer] + offset;
            } else {
                out->flags[i] = SD_CELL_ASTRAY;
                length = 0;
            }
        }
        out->strings[i] = (sd_span){at, at + length};
    }
}

SD_INLINE void read_values(sd_values in, selection rows, sd_cells *restrict out) {
    switch (in.encoding) {
    case SD_NO_VALUES:
        memset(out->numbers, 0, rows.count * sizeof *out->numbers);
        memset(out->flags, SD_CELL_NULL, rows.count);
        break;
    case SD_BOOLEANS:
        memset(out->flags, 0, rows.count);
        for (size_t i = 0; i < rows.count; i++)
            out->numbers[i] = bit_at(in.data, in.first + row_of(rows, i));
        break;
    case SD_UNSIGNED:
    case SD_SIGNED:
        in.width == 1   ? read_integers(in, rows, out, 1)
        : in.width == 2 ? read_integers(in, rows, out, 2)
        : in.width == 4 ? read_integers(in, rows, out, 4)
        : in.width == 8 ? read_integers(in, rows, out, 8)
                        : read_wide_integers(in, rows, out);
        break;
    case SD_FLOATS:
        in.width == 2   ? read_floats(in, rows, out, 2)
        : in.width == 4 ? read_floats(in, rows, out, 4)
                        : read_floats(in, rows, out, 8);
        break;
    case SD_OFFSET_STRINGS:
        in.width == 4 ? read_offset_strings(in, rows, out, 4)
                      : read_offset_strings(in, rows, out, 8);
        break;
    case SD_FIXED_STRINGS:
        memset(out->flags, 0, rows.count);
        for (size_t i = 0; i < rows.count; i++) {
            const char *at = (const char *)in.data + (in.first + row_of(rows, i)) * in.width;
            out->strings[i] = (sd_span){at, at + in.width};
        }
        break;
    case SD_STRING_VIEWS:
        read_views(in, rows, out);
        break;
    }
    flag_nulls(in.validity, rows, out->flags);
}

static void read_in_order(const sd_values *values, size_t row, size_t count, sd_cells *cells) {
    read_values(*values, (selection){row, count, NULL}, cells);
}

static void read_dictionary(const sd_array *array, size_t row, size_t count, sd_cells *cells) {
    sd_cells indices;
    read_in_order(&array->indices, row, count, &indices);
    for (size_t i = 0; i < count; i++)
        if (SD_UNLIKELY(indices.flags[i] || indices.numbers[i] >= array->values.count)) {
            indices.flags[i] = indices.flags[i] & SD_CELL_NULL ? SD_CELL_NULL : SD_CELL_ASTRAY;
            indices.numbers[i] = 0;
        }
    if (array->values.count > 0)
        read_values(array->values, (selection){0, count, indices.numbers}, cells);
    for (size_t i = 0; i < count; i++)
        cells->flags[i] = indices.flags[i] ? indices.flags[i] : cells->flags[i];
}

void sd_read_cells(const sd_array *array, size_t row, size_t count, sd_cells *cells) {
    if (array->is_dictionary)
        read_dictionary(array, row, count, cells);
    else
        read_in_order(&array->values, row, count, cells);
}

sd_span sd_text_of_cell(const sd_array *array, const sd_cells *cells, size_t index,
                        sd_cell_text *room) {
    char *end = room->bytes + sizeof room->bytes;
    if (sd_has_strings(array)) {
        sd_span text = cells->strings[index];
        if (sd_length(text) >= sizeof(uint64_t))
            return text;
        return (sd_span){memcpy(end - sd_length(text), text.at, sd_length(text)), end};
    }
    uint64_t number = cells->numbers[index];
    bool negative = cells->flags[index] & SD_CELL_NEGATIVE;
    char *at = sd_digits_before(end, negative ? -number : number);
    if (negative)
        *--at = '-';
    return (sd_span){at, end};
}
