#include "support/arrow_streams.h"

#include <errno.h>

enum { MOST_OFFSET = 11, RUBBISH = 0xa5, VIEW_BUFFERS = 2 };

/* All that one schema or batch has allocated, so that a sanitizer sees any use after its release.
 */
typedef struct owner {
    test_table *table;
    void *blocks[16 * MOST_TEST_COLUMNS];
    size_t count;
} owner;

static test_table *enter(test_table *table, int more_unreleased) {
    table->strayed |= !pthread_equal(table->thread, pthread_self());
    table->unreleased += more_unreleased;
    return table;
}

static owner *new_owner(test_table *table) {
    owner *own = checked_calloc(1, sizeof *own);
    own->table = enter(table, 1);
    return own;
}

static void *allocate(owner *own, size_t size, int filling) {
    return own->blocks[own->count++] = memset(checked_calloc(SD_MAX(size, 1), 1), filling, size);
}

static void free_owner(owner *own) {
    enter(own->table, -1);
    while (own->count > 0)
        free(own->blocks[--own->count]);
    free(own);
}

static void release_schema(struct ArrowSchema *schema) {
    free_owner(schema->private_data);
    schema->release = NULL;
}

static void release_batch(struct ArrowArray *batch) {
    free_owner(batch->private_data);
    batch->release = NULL;
}

static size_t column_count(const test_table *table) {
    size_t count = 0;
    while (count < MOST_TEST_COLUMNS && table->columns[count].format)
        count++;
    return count;
}

static int get_schema(struct ArrowArrayStream *stream, struct ArrowSchema *out) {
    const test_table *table = stream->private_data;
    owner *own = new_owner(stream->private_data);
    size_t count = column_count(table);
    struct ArrowSchema **children = allocate(own, count * sizeof(void *), 0);
    for (size_t i = 0; i < count; i++) {
        const test_column *column = &table->columns[i];
        struct ArrowSchema *pair = children[i] = allocate(own, 2 * sizeof *pair, 0);
        pair[0] = pair[1] = (struct ArrowSchema){.format = column->format, .name = column->name};
        if (column->index_format) {
            pair->format = column->index_format;
            pair->dictionary = pair + 1;
        }
    }
    *out = (struct ArrowSchema){.format = "+s", .n_children = (int64_t)count, .children = children};
    if (table->is_bare && count > 0)
        *out = *children[0];
    out->release = release_schema;
    out->private_data = own;
    return 0;
}

static size_t width_of(const char *format) {
    if (format[0] == 'w')
        return strtoul(format + 2, NULL, 10);
    if (format[0] == 'd')
        return strstr(format, ",0,") ? strtoul(strstr(format, ",0,") + 3, NULL, 10) / 8 : 16;
    if (format[0] == 't')
        return strcmp(format, "tdD") == 0 ? 4 : 8;
    return strchr("cC", *format)      ? 1
           : strchr("sS", *format)    ? 2
           : strchr("iIfuz", *format) ? 4
           : *format == 'v'           ? 16
                                      : 8;
}

static void put_bit(uint8_t *bits, size_t index, bool value) {
    bits[index / 8] =
        (uint8_t)((bits[index / 8] & ~(1U << index % 8)) | (unsigned)value << index % 8);
}

static void put_number(const char *format, char *data, size_t index, uint64_t value) {
    size_t width = width_of(format);
    double wide = (double)(int64_t)value / 2;
    float narrow = (float)wide;
    uint64_t extended[4] = {value, -(value >> 63), -(value >> 63), -(value >> 63)};
    if (*format == 'b')
        put_bit((uint8_t *)data, index, value);
    else
        memcpy(data + index * width,
               *format == 'g'   ? (void *)&wide
               : *format == 'f' ? (void *)&narrow
                                : (void *)extended,
               width);
}

/* An array with its offset, its validity, and no values yet. */
static struct ArrowArray *new_array(owner *own, const uint8_t *nulls, size_t lead, size_t count) {
    struct ArrowArray *array = allocate(own, sizeof *array, 0);
    size_t offset = draw(&own->table->seed, 2) * draw(&own->table->seed, MOST_OFFSET);
    *array = (struct ArrowArray){.length = (int64_t)(lead + count),
                                 .offset = (int64_t)offset,
                                 .n_buffers = 1,
                                 .buffers = allocate(own, (3 + VIEW_BUFFERS) * sizeof(void *), 0)};
    if (nulls) {
        uint8_t *bits = allocate(own, sd_divide_up(offset + lead + count, 8), RUBBISH);
        for (size_t i = 0; i < count; i++)
            put_bit(bits, offset + lead + i, !nulls[i]);
        array->buffers[0] = bits;
        array->null_count = -1;
    }
    return array;
}

static void put_offset_strings(owner *own, const test_column *in, size_t first, size_t count,
                               char *data, struct ArrowArray *array) {
    size_t width = width_of(in->format);
    char *bytes = allocate(own, 3 + count * LONGEST_SPELLING, RUBBISH);
    uint64_t end = 3;
    for (size_t i = 0; i <= first + count; i++) {
        memcpy(data + i * width, &end, width);
        if (i >= first && i < first + count)
            end += in->spell(in->values[i - first], bytes + end);
    }
    array->buffers[array->n_buffers++] = bytes;
}

static void put_views(owner *own, const test_column *in, size_t first, size_t count, char *data,
                      struct ArrowArray *array) {
    char *buffers[VIEW_BUFFERS];
    int64_t *sizes = allocate(own, VIEW_BUFFERS * sizeof *sizes, 0);
    for (size_t i = 0; i < VIEW_BUFFERS; i++)
        array->buffers[array->n_buffers++] = buffers[i] =
            allocate(own, count * LONGEST_SPELLING, RUBBISH);
    array->buffers[array->n_buffers++] = sizes;
    for (size_t i = 0; i < count; i++) {
        if (in->nulls && in->nulls[i])
            continue;
        char text[LONGEST_SPELLING] = "";
        size_t buffer = draw(&own->table->seed, VIEW_BUFFERS);
        uint32_t view[4] = {(uint32_t)in->spell(in->values[i], text)};
        memcpy(view + 1, text, 12);
        if (view[0] > 12) {
            view[2] = (uint32_t)buffer;
            view[3] = (uint32_t)sizes[buffer];
            memcpy(buffers[buffer] + sizes[buffer], text, view[0]);
            sizes[buffer] += view[0];
        }
        memcpy(data + (first + i) * sizeof view, view, sizeof view);
    }
}

/* The column's rows come after `lead` others, which a struct's offset passes over. */
static struct ArrowArray *plain_array(owner *own, const test_column *in, size_t lead,
                                      size_t count) {
    struct ArrowArray *array = new_array(own, in->nulls, lead, count);
    if (!in->values)
        return array;
    size_t first = (size_t)array->offset + lead;
    size_t width = width_of(in->format);
    char *data = allocate(own, (first + count + 1) * width, RUBBISH);
    array->buffers[array->n_buffers++] = data;
    own->table->latest_data = data + first * width;
    if (strchr("uUzZ", *in->format))
        put_offset_strings(own, in, first, count, data, array);
    else if (*in->format == 'v')
        put_views(own, in, first, count, data, array);
    else
        for (size_t i = 0; i < count; i++)
            if (*in->format == 'w')
                in->spell(in->values[i], data + (first + i) * width);
            else if (!in->nulls || !in->nulls[i])
                put_number(in->format, data, first + i, in->values[i]);
    return array;
}

/* The entries are the rows in reverse, with their repeats. A null is in either array. */
static struct ArrowArray *dictionary_array(owner *own, test_column in, size_t lead, size_t count) {
    uint64_t *numbers = allocate(own, 2 * count * sizeof *numbers, 0);
    uint8_t *nulls = allocate(own, 2 * count, 0);
    for (size_t i = 0; i < count; i++) {
        size_t entry = numbers[i] = count - 1 - i;
        numbers[count + entry] = in.values[i];
        nulls[draw(&own->table->seed, 2) ? i : count + entry] = in.nulls && in.nulls[i];
    }
    struct ArrowArray *array = plain_array(
        own, &(test_column){.format = in.index_format, .values = numbers, .nulls = nulls}, lead,
        count);
    in.values = numbers + count;
    in.nulls = nulls + count;
    array->dictionary = plain_array(own, &in, 0, count);
    return array;
}

static int get_next(struct ArrowArrayStream *stream, struct ArrowArray *out) {
    test_table *table = enter(stream->private_data, 0);
    size_t first = table->rows_given;
    out->release = NULL;
    if (first == table->count)
        return table->fails ? EIO : 0;
    size_t most = table->most_batch ? table->most_batch : 100;
    size_t count = table->least_batch + draw(&table->seed, most - table->least_batch + 1);
    count = SD_MIN(count, table->count - first);
    table->rows_given += count;
    owner *own = new_owner(table);
    *out = *new_array(own, table->nulls ? table->nulls + first : NULL, 0, count);
    out->n_children = (int64_t)column_count(table);
    out->children = allocate(own, MOST_TEST_COLUMNS * sizeof(void *), 0);
    size_t lead = table->is_bare ? 0 : (size_t)out->offset;
    for (int64_t i = 0; i < out->n_children; i++) {
        test_column column = table->columns[i];
        column.values = column.values ? column.values + first : NULL;
        column.nulls = column.nulls ? column.nulls + first : NULL;
        out->children[i] = column.index_format && column.values
                               ? dictionary_array(own, column, lead, count)
                               : plain_array(own, &column, lead, count);
    }
    if (table->is_bare && out->n_children > 0)
        *out = *out->children[0];
    if (table->damage && count > 0)
        table->damage(out);
    out->release = release_batch;
    out->private_data = own;
    return 0;
}

static const char *get_last_error(struct ArrowArrayStream *stream) {
    enter(stream->private_data, 0);
    return "the query was cancelled";
}

static void release_stream(struct ArrowArrayStream *stream) {
    enter(stream->private_data, -1);
    stream->release = NULL;
}

struct ArrowArrayStream stream_of(test_table *table) {
    table->rows_given = 0;
    table->unreleased = 1;
    table->thread = pthread_self();
    return (struct ArrowArrayStream){get_schema, get_next, get_last_error, release_stream, table};
}

void assert_released(const test_table *table) {
    assert_int_equal(table->unreleased, 0);
    assert_false(table->strayed);
}
