/* The schema serves as the table's header; a stream that is no struct is a table of one column.
 * Whether a column such as "op" is taken depends on its first rows, as in a file, so the first
 * batches may be fetched early. They, and any failure among them, then wait for their turn. */
#include "trace/memory/arrow.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>

#include "base/memory.h"
#include "trace/memory/arrow_types.h"
#include "trace/memory/rows.h"
#include "trace/table/columns.h"

typedef struct arrow {
    sd_producer base;
    struct ArrowArrayStream stream;
    struct ArrowSchema schema;
    bool is_struct;
    sd_array types[SD_ROLE_COUNT];

    struct ArrowArray *early[SD_ROWS_TO_JUDGE];
    size_t early_count;
    size_t early_given;
    bool ended;
    stackdist_error failure; /* comes after the early batches */
} arrow;

static stackdist_status fail_in_stream(arrow *own, int code, stackdist_error *error) {
    const char *cause =
        own->stream.get_last_error ? own->stream.get_last_error(&own->stream) : NULL;
    stackdist_status status = code == ENOMEM ? STACKDIST_ERROR_MEMORY : STACKDIST_ERROR_IO;
    cause = cause && *cause ? cause : strerror(code);
    /* A Python producer gives a traceback, in which the exception follows the indented lines. */
    const char *end = strstr(cause, "Traceback (most recent call last):\n");
    while (end && (end = strchr(end + 1, '\n')) != NULL && end[1] == ' ')
        continue;
    cause = end && end[1] != '\0' ? end + 1 : cause;
    return SD_FAIL(error, status, "its producer failed: %.*s", (int)strcspn(cause, "\n"), cause);
}

static void release_batch(void *holder) {
    struct ArrowArray *batch = holder;
    if (batch && batch->release)
        batch->release(batch);
    free(batch);
}

/* The next batch that has rows; NULL at the end, and after a failure. */
static struct ArrowArray *fetch(arrow *own) {
    while (!own->ended) {
        struct ArrowArray *batch = sd_allocate(1, sizeof *batch, &own->failure);
        int code = batch ? own->stream.get_next(&own->stream, batch) : 0;
        if (code != 0) {
            fail_in_stream(own, code, &own->failure);
            batch->release = NULL;
        }
        own->ended = !batch || !batch->release;
        if (!own->ended && batch->length != 0)
            return batch;
        release_batch(batch);
    }
    return NULL;
}

/* Here and below, columns count from 1. */
static const struct ArrowSchema *schema_of(const arrow *own, size_t column) {
    return own->is_struct ? own->schema.children[column - 1] : &own->schema;
}

static sd_span name_of(const arrow *own, size_t column) {
    const char *name = schema_of(own, column)->name;
    return sd_span_of(name ? name : "");
}

static bool bind_column(const arrow *own, const struct ArrowArray *batch, size_t column,
                        sd_array *array) {
    size_t count = (size_t)batch->length;
    if (batch->length < 0 || batch->offset < 0)
        return false;
    if (!own->is_struct)
        return sd_arrow_bind(batch, 0, count, array);
    return batch->n_children == own->schema.n_children && batch->children &&
           sd_arrow_bind(batch->children[column - 1], (size_t)batch->offset, count, array);
}

static sd_validity validity_of_rows(const arrow *own, const struct ArrowArray *batch) {
    return own->is_struct ? sd_arrow_validity(batch, 0) : (sd_validity){0};
}

static const struct ArrowArray *early_batch(arrow *own, size_t index) {
    if (index == own->early_count && (own->early[index] = fetch(own)) != NULL)
        own->early_count++;
    return own->early[index];
}

/* A null says nothing of what a column holds, so it is not counted. */
static bool most_rows_pass(const sd_column_choice *choice, size_t column, sd_field_test *test) {
    arrow *own = choice->context;
    const sd_layout *layout = &((const sd_table *)choice->reader->state)->layout;
    size_t rows = 0;
    size_t judged = 0;
    size_t passed = 0;
    for (size_t index = 0; rows < SD_ROWS_TO_JUDGE && early_batch(own, index); index++) {
        const struct ArrowArray *batch = own->early[index];
        sd_array array;
        if (!sd_arrow_type(schema_of(own, column), &array) ||
            !bind_column(own, batch, column, &array))
            return false;
        size_t count = SD_MIN((size_t)batch->length, SD_ROWS_TO_JUDGE - rows);
        sd_cells cells;
        sd_cell_text room;
        sd_read_cells(&array, 0, count, &cells);
        sd_flag_nulls(validity_of_rows(own, batch), 0, count, cells.flags);
        for (size_t i = 0; i < count; i++)
            if (!(cells.flags[i] & (SD_CELL_NULL | SD_CELL_ASTRAY))) {
                judged++;
                passed += test(layout, sd_text_of_cell(&array, &cells, i, &room));
            }
        rows += count;
    }
    return 2 * passed > judged;
}

static stackdist_status read_schema(arrow *own, sd_fields *names, stackdist_error *error) {
    int code = own->stream.get_schema(&own->stream, &own->schema);
    if (code != 0) {
        own->schema.release = NULL;
        return fail_in_stream(own, code, error);
    }
    own->is_struct = own->schema.format && strcmp(own->schema.format, "+s") == 0;
    int64_t count = own->is_struct ? own->schema.n_children : 1;
    if (count < 1 || count > SD_MAX_FIELDS)
        return SD_FAIL(error, STACKDIST_ERROR_INPUT, "the table has %s",
                       count < 1 ? "no columns" : "more than the limit of 1024 columns");
    for (names->count = 0; names->count < (size_t)count; names->count++)
        names->at[names->count] = name_of(own, names->count + 1);
    return STACKDIST_OK;
}

typedef struct name_list {
    char text[1024];
} name_list;

static name_list list_names(const sd_fields *names) {
    name_list list = {""};
    for (size_t i = 0, used = 0; i < names->count; i++) {
        char *at = list.text + used;
        size_t room = sizeof list.text - used;
        if (room < 2 * sizeof(sd_excerpt)) {
            snprintf(at, room, " and %zu more", names->count - i);
            break;
        }
        used +=
            (size_t)snprintf(at, room, "%s'%s'", i ? ", " : "", sd_excerpt_of(names->at[i]).text);
    }
    return list;
}

static stackdist_status find_columns(sd_reader *reader, const stackdist_trace_options *options,
                                     stackdist_error *error) {
    arrow *own = (arrow *)reader->producer;
    sd_table *table = reader->state;
    const sd_fields *names = &table->fields;
    sd_span wanted[SD_ROLE_COUNT] = {0};
    SD_TRY(sd_gather_wishes(options, wanted, error));
    SD_TRY(read_schema(own, &table->fields, error));
    if (wanted[SD_KEY].at && !sd_find_column(names, wanted[SD_KEY]))
        SD_TRY(sd_split_key_wish(wanted, error));
    if (names->count == 1 && !wanted[SD_KEY].at && !wanted[SD_ADDRESS].at)
        wanted[SD_KEY] = sd_span_of("1");
    for (size_t role = 0; role < SD_ROLE_COUNT; role++)
        if (sd_is_by_name(wanted[role]) && !sd_find_column(names, wanted[role]))
            return SD_FAIL(error, STACKDIST_ERROR_INPUT,
                           "no column is called '%s'; the columns are %s",
                           sd_excerpt_of(wanted[role]).text, list_names(names).text);
    const sd_column_choice choice = {reader, wanted, names->count, true, most_rows_pass, own};
    SD_TRY(sd_place_columns(&choice, options, error));
    if (!table->layout.column[SD_KEY] && !table->layout.column[SD_ADDRESS])
        return SD_FAIL(error, STACKDIST_ERROR_INPUT,
                       "give the table's --key-column or --address-column; the columns are %s",
                       list_names(names).text);
    return STACKDIST_OK;
}

/* A column whose type has a unit keeps that, whatever --time-unit says. */
static void adopt_time_units(sd_reader *reader) {
    const arrow *own = (const arrow *)reader->producer;
    const size_t *column = ((const sd_table *)reader->state)->layout.column;
    sd_dialect *dialect = &reader->dialect;
    uint64_t of_time = column[SD_TIME] ? sd_arrow_time_unit(schema_of(own, column[SD_TIME])) : 0;
    uint64_t of_ttl = column[SD_TTL] ? sd_arrow_time_unit(schema_of(own, column[SD_TTL])) : 0;
    dialect->time_unit = of_time ? of_time : dialect->time_unit;
    dialect->ttl_unit = of_ttl ? of_ttl : dialect->ttl_unit;
    if (reader->options->time_unit && of_time && (of_ttl || !column[SD_TTL]))
        sd_reader_warn(reader, "--time-unit has no effect, because the columns' types have units");
}

static stackdist_status start(sd_reader *reader, stackdist_error *error) {
    arrow *own = (arrow *)reader->producer;
    const size_t *column = ((const sd_table *)reader->state)->layout.column;
    SD_TRY(sd_start_chosen_columns(reader, find_columns, error));
    for (size_t role = 0; role < SD_ROLE_COUNT; role++) {
        if (!column[role] || sd_arrow_type(schema_of(own, column[role]), &own->types[role]))
            continue;
        sd_excerpt name = sd_excerpt_of(name_of(own, column[role]));
        return SD_FAIL(
            error, STACKDIST_ERROR_INPUT,
            "the column%s%s%s has the type '%s', and only whole numbers and strings can be read",
            *name.text ? " '" : "", name.text, *name.text ? "'" : "",
            sd_arrow_type_name(schema_of(own, column[role])));
    }
    adopt_time_units(reader);
    if (own->types[SD_SIZE].values.encoding == SD_UNSIGNED)
        reader->dialect.traits &= ~(unsigned)SD_HAS_UNKNOWN_SIZES;
    return sd_adopt_key_type(reader, sd_has_strings(&own->types[SD_KEY]) || column[SD_KEY + 1],
                             error);
}

static const sd_format format = {
    .name = "arrow",
    .options = SD_TAKES_COLUMNS | SD_TAKES_ADDRESS_BASE | SD_TAKES_NAMED_FIELDS,
    .time_unit = SD_SECOND,
    .ttl_unit = SD_SECOND,
    .start = start,
    SD_FRAME_FORMAT,
};

static stackdist_status next(sd_producer *producer, const sd_layout *layout, sd_frame *frame,
                             stackdist_error *error) {
    arrow *own = (arrow *)producer;
    struct ArrowArray *batch =
        own->early_given < own->early_count ? own->early[own->early_given++] : fetch(own);
    if (!batch)
        return sd_pass_error(&own->failure, error);
    frame->holder = batch;
    for (size_t role = 0; role < SD_ROLE_COUNT; role++) {
        size_t column = layout->column[role];
        frame->columns[role] = own->types[role];
        if (column && !bind_column(own, batch, column, &frame->columns[role]))
            return SD_FAIL(error, STACKDIST_ERROR_INPUT,
                           "a batch lacks rows or buffers of the column '%s'",
                           sd_excerpt_of(name_of(own, column)).text);
    }
    frame->count = (size_t)batch->length;
    frame->validity = validity_of_rows(own, batch);
    return STACKDIST_OK;
}

static void close_stream(sd_producer *producer) {
    arrow *own = (arrow *)producer;
    while (own->early_given < own->early_count)
        release_batch(own->early[own->early_given++]);
    if (own->schema.release)
        own->schema.release(&own->schema);
    own->stream.release(&own->stream);
    free(own);
}

stackdist_status sd_open_arrow(struct ArrowArrayStream *stream, sd_producer **producer,
                               stackdist_error *error) {
    if (!stream || !stream->release)
        return SD_FAIL(error, STACKDIST_ERROR_USAGE, "the Arrow stream %s",
                       stream ? "has been released" : "is NULL");
    struct ArrowArrayStream taken = *stream;
    stream->release = NULL;
    arrow *own = NULL;
    if (SD_ALLOCATE(own, 1, error) != STACKDIST_OK) {
        taken.release(&taken);
        return STACKDIST_ERROR_MEMORY;
    }
    own->stream = taken;
    own->base = (sd_producer){.name = "Arrow stream",
                              .format = &format,
                              .next = next,
                              .release = release_batch,
                              .close = close_stream};
    *producer = &own->base;
    return STACKDIST_OK;
}
