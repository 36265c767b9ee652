#include "trace/table/layout.h"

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
    dialect->syntax.separator = layout->separator;
    dialect->syntax.quotes = true;
}

sd_layout *sd_start_words(sd_reader *reader, const sd_layout *layout) {
    sd_layout *own = &((sd_table *)reader->state)->layout;
    *own = *layout;
    own->only_listed_operations = true;
    reader->dialect.syntax.separator = own->separator = SD_BLANKS;
    return own;
}

void sd_start_fixed_table(sd_reader *reader, const sd_layout *layout) {
    sd_table *table = reader->state;
    table->layout = *layout;
    if (!layout->separator)
        table->layout.separator = sd_sample_shape(reader, 0, &table->fields).separator;
    sd_adopt_layout(reader);
}

bool sd_some_row(const sd_reader *reader, bool (*test)(const sd_span *fields)) {
    sd_table *table = reader->state;
    sd_span line;
    for (sd_sample sample = sd_sample_of(reader); sd_sample_line(&sample, &line);)
        if (sd_split(line, table->layout.separator, reader->dialect.syntax.line_end,
                     &table->fields) == SD_SPLIT &&
            table->fields.count >= table->layout.least_fields && test(table->fields.at))
            return true;
    return false;
}

uint8_t sd_operation_named(const sd_layout *layout, sd_span name) {
    static const struct {
        const char *name;
        uint8_t operation;
    } known[] = {
        {"r", STACKDIST_READ},        {"w", STACKDIST_WRITE},         {"read", STACKDIST_READ},
        {"write", STACKDIST_WRITE},   {"get", STACKDIST_READ},        {"set", STACKDIST_WRITE},
        {"gets", STACKDIST_READ},     {"get_lease", STACKDIST_READ},  {"l", STACKDIST_READ},
        {"load", STACKDIST_READ},     {"head", STACKDIST_READ},       {"s", STACKDIST_WRITE},
        {"store", STACKDIST_WRITE},   {"set_lease", STACKDIST_WRITE}, {"add", STACKDIST_WRITE},
        {"replace", STACKDIST_WRITE}, {"cas", STACKDIST_WRITE},       {"append", STACKDIST_WRITE},
        {"prepend", STACKDIST_WRITE}, {"incr", STACKDIST_WRITE},      {"decr", STACKDIST_WRITE},
        {"put", STACKDIST_WRITE},     {"post", STACKDIST_WRITE},      {"update", STACKDIST_WRITE},
        {"fetch", STACKDIST_FETCH},   {"delete", SD_COMMAND},         {"del", SD_COMMAND},
        {"trim", SD_COMMAND},         {"discard", SD_COMMAND},
    };
    for (size_t i = 0; i < SD_MAX_OPERATION_VALUES && layout->operation_values[i].operation; i++)
        if (sd_equals(name, layout->operation_values[i].text))
            return layout->operation_values[i].operation;
    for (size_t i = 0;
         !layout->only_listed_operations && name.at < name.end && i < SD_COUNT_OF(known); i++)
        if ((*name.at | ' ') == known[i].name[0] && sd_equals(name, known[i].name))
            return known[i].operation;
    return 0;
}
