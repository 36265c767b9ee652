#include "trace/table/layout.h"

#include <stdio.h>

#include "trace/records/times.h"

void sd_settle_time_columns(sd_reader *reader) {
    size_t *column = ((sd_table *)reader->state)->layout.column;
    sd_dialect *dialect = &reader->dialect;
    dialect->traits |= column[SD_OPERATION] ? SD_HAS_OPERATIONS : 0U;
    dialect->time_unit = column[SD_TIME] ? dialect->time_unit : 0;
    dialect->ttl_unit = column[SD_TTL] ? dialect->ttl_unit : 0;
    sd_forget_unneeded_times(reader);
    column[SD_TIME] = dialect->time_unit ? column[SD_TIME] : 0;
    column[SD_TTL] = dialect->ttl_unit ? column[SD_TTL] : 0;
}

void sd_adopt_layout(sd_reader *reader) {
    static const unsigned traits[SD_ROLE_COUNT] = {
        [SD_KEY] = SD_HAS_STRINGS,          [SD_SIZE] = SD_HAS_OBJECT_SIZES,
        [SD_OPERATION] = SD_HAS_OPERATIONS, [SD_PROCESSOR] = SD_HAS_PROCESSORS,
        [SD_LENGTH] = SD_HAS_LENGTHS,       [SD_REPEATS] = SD_HAS_REPEATS,
        [SD_VOLUME] = SD_HAS_VOLUMES,
    };
    const sd_layout *layout = &((sd_table *)reader->state)->layout;
    sd_dialect *dialect = &reader->dialect;
    for (size_t role = 0; role < SD_ROLE_COUNT; role++)
        dialect->traits |= layout->column[role] ? traits[role] : 0;
    if (layout->column[SD_ADDRESS] && dialect->block_size == 0)
        dialect->block_size = SD_STORAGE_BLOCK;
    dialect->syntax = sd_table_syntax(reader, layout->separator);
}

sd_excerpt sd_separator_name(char separator) {
    const char quoted[] = {'\'', separator, '\'', '\0'};
    return sd_excerpt_of(sd_span_of(separator == ','         ? "a comma"
                                    : separator == ';'       ? "a semicolon"
                                    : separator == '\t'      ? "a tab"
                                    : separator == SD_BLANKS ? "blanks"
                                                             : quoted));
}

sd_excerpt sd_assumed_separator(const sd_layout *layout) {
    sd_excerpt said = {""};
    if (layout->separator)
        snprintf(said.text, sizeof said.text, ", with %.20s as the separator",
                 sd_separator_name(layout->separator).text);
    return said;
}

sd_layout *sd_start_words(sd_reader *reader, const sd_layout *layout) {
    sd_layout *own = &((sd_table *)reader->state)->layout;
    *own = *layout;
    own->only_listed_operations = true;
    reader->dialect.syntax.separator = own->separator = SD_BLANKS;
    return own;
}

void sd_find_numeric_columns(const sd_reader *reader, sd_sample rows) {
    enum { MOST_ROWS = 100, MOST_COLUMNS = 64 };
    sd_table *table = reader->state;
    const sd_fields *fields = &table->fields;
    sd_syntax syntax = sd_table_syntax(reader, table->layout.separator);
    size_t numbers[MOST_COLUMNS] = {0};
    size_t count = 0;
    for (sd_span line; count < MOST_ROWS && sd_sample_line(&rows, &line);) {
        if (sd_split(line, syntax, &table->fields) != SD_SPLIT || fields->filled == 0)
            continue;
        count++;
        for (size_t i = 0; i < SD_MIN(fields->count, MOST_COLUMNS); i++)
            numbers[i] += sd_looks_numeric(fields->at[i]);
    }
    for (size_t i = 0; i < MOST_COLUMNS; i++)
        table->numeric_columns |= (uint64_t)(2 * numbers[i] > count) << i;
}

void sd_start_fixed_table(sd_reader *reader, const sd_layout *layout) {
    sd_table *table = reader->state;
    table->layout = *layout;
    table->layout.column[SD_GROUP] = reader->dialect.group_field;
    sd_settle_time_columns(reader);
    if (!layout->separator)
        table->layout.separator = sd_sample_shape(reader, 0, &table->fields).separator;
    sd_adopt_layout(reader);
    sd_find_numeric_columns(reader, sd_sample_of(reader));
}

bool sd_some_row(const sd_reader *reader, bool (*test)(const sd_span *fields)) {
    sd_table *table = reader->state;
    sd_span line;
    for (sd_sample sample = sd_sample_of(reader); sd_sample_line(&sample, &line);)
        if (sd_split(line, reader->dialect.syntax, &table->fields) == SD_SPLIT &&
            table->fields.count >= table->layout.least_fields && test(table->fields.at))
            return true;
    return false;
}

uint8_t sd_look_up_operation(const sd_layout *layout, sd_span name) {
    enum { CHANGE = STACKDIST_WRITE | SD_KEEPS_TTL };
    static const struct {
        const char *name;
        uint8_t operation;
    } known[] = {
        {"r", STACKDIST_READ},      {"w", STACKDIST_WRITE},
        {"read", STACKDIST_READ},   {"write", STACKDIST_WRITE},
        {"get", STACKDIST_READ},    {"set", STACKDIST_WRITE},
        {"gets", STACKDIST_READ},   {"get_lease", STACKDIST_READ},
        {"l", STACKDIST_READ},      {"load", STACKDIST_READ},
        {"head", STACKDIST_READ},   {"s", STACKDIST_WRITE},
        {"store", STACKDIST_WRITE}, {"set_lease", STACKDIST_WRITE},
        {"add", STACKDIST_WRITE},   {"replace", STACKDIST_WRITE},
        {"cas", STACKDIST_WRITE},   {"append", CHANGE},
        {"prepend", CHANGE},        {"incr", CHANGE},
        {"decr", CHANGE},           {"put", STACKDIST_WRITE},
        {"post", STACKDIST_WRITE},  {"update", STACKDIST_WRITE},
        {"fetch", STACKDIST_FETCH}, {"delete", SD_DELETE},
        {"del", SD_DELETE},         {"trim", SD_DELETE},
        {"discard", SD_DELETE},
    };
    for (size_t i = 0; i < SD_MAX_OPERATION_VALUES && layout->operation_values[i].operation; i++)
        if (sd_equals(name, layout->operation_values[i].text))
            return layout->operation_values[i].operation;
    for (size_t i = 0;
         !layout->only_listed_operations && name.at < name.end && i < SD_COUNT_OF(known); i++)
        if ((*name.at | ' ') == known[i].name[0] && sd_equals(name, known[i].name))
            return known[i].operation;
    return layout->knows_expire && sd_is_one_of(name, "expire touch") ? SD_EXPIRE : 0;
}
