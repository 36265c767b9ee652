/* Finding a table's separator, header and columns from its first lines.
 *
 * If any column is given by name, the header is the first line that has all those names, and what
 * is above it is a title. Otherwise the first full row is the header if it has a word above a
 * column of numbers, or a name such as "key". If that cannot be told, the user is asked.
 */
#include <inttypes.h>

#include "trace/table/layout.h"

enum { ROWS_TO_JUDGE = 100 };

static const struct {
    const char *option;
    const char *usual_names; /* taken without being asked for */
} roles[SD_VOLUME + 1] = {
    [SD_KEY] = {"--key-column", NULL},
    [SD_SIZE] = {"--size-column", "size obj_size object_size"},
    [SD_OPERATION] = {"--op-column", "op operation"},
    [SD_PROCESSOR] = {"--cpu-column", "cpu"},
    [SD_ADDRESS] = {"--address-column", NULL},
    [SD_LENGTH] = {"--length-column", NULL},
    [SD_REPEATS] = {"--count-column", "op_count"},
    [SD_VOLUME] = {"--volume-column", NULL},
};

typedef struct survey {
    sd_reader *reader;
    sd_table *table;
    sd_span wanted[SD_ROLE_COUNT]; /* as the user gave each column; `at` is NULL if not given */
    size_t field_count;
    sd_span first_row;
    sd_sample after_first_row;
} survey;

static const char *option_for(size_t role) {
    return roles[SD_MIN(role, SD_VOLUME)].option;
}

static bool is_name(sd_span wanted) {
    uint64_t number = 0;
    return wanted.at && !sd_parse_decimal(wanted, &number) && !sd_equals(wanted, "none");
}

static stackdist_status gather_wishes(survey *at, const stackdist_trace_options *options,
                                      stackdist_error *error) {
    const char *const given[SD_VOLUME] = {
        [SD_KEY] = options->key_column,
        [SD_SIZE] = options->size_column,
        [SD_OPERATION] = options->operation_column,
        [SD_PROCESSOR] = options->processor_column,
        [SD_ADDRESS] = options->address_column,
        [SD_LENGTH] = options->length_column,
        [SD_REPEATS] = options->count_column,
    };
    for (size_t role = 0; role < SD_VOLUME; role++)
        if (given[role])
            at->wanted[role] = sd_trim(sd_span_of(given[role]));
    sd_span volumes = sd_span_of(options->volume_columns ? options->volume_columns : "");
    for (size_t role = SD_VOLUME; role < SD_ROLE_COUNT && volumes.at < volumes.end; role++)
        at->wanted[role] = sd_take_until(&volumes, ',');
    if (volumes.at < volumes.end)
        return SD_FAIL(error, STACKDIST_ERROR_USAGE, "--volume-column takes at most %d columns",
                       SD_MAX_VOLUME_PARTS);
    return STACKDIST_OK;
}

static stackdist_status choose_separator(survey *at, const char *named, stackdist_error *error) {
    char separator = 0;
    if (named && sd_is_one_of(sd_span_of(named), "tab \\t"))
        separator = '\t';
    else if (named && sd_is_one_of(sd_span_of(named), "blank blanks space"))
        separator = SD_BLANKS;
    else if (named && (strlen(named) != 1 || strchr("\"\r\n", *named)))
        return SD_FAIL(error, STACKDIST_ERROR_USAGE, "--separator is one character, tab or blank");
    else if (named)
        separator = *named;
    sd_table_shape shape = sd_sample_shape(at->reader, separator, &at->table->fields);
    if (shape.rival)
        return SD_FAIL(error, STACKDIST_ERROR_INPUT,
                       "both '%c' and '%c' could separate the fields; give the --separator",
                       shape.separator, shape.rival);
    at->table->layout.separator = shape.separator;
    at->field_count = shape.field_count;
    return STACKDIST_OK;
}

/* Splits the sample's next line that has any field, into the table's fields. */
static bool next_row(const survey *at, sd_sample *sample, sd_span *row) {
    while (sd_sample_line(sample, row)) {
        sd_span text = *row;
        /* "#time,key" is a header, not a comment. */
        text.at += sd_is_comment(text);
        while (at->table->layout.separator == '\t' && text.at > at->reader->input.at &&
               text.at[-1] == '\t')
            text.at--;
        sd_fields *fields = &at->table->fields;
        if (sd_split((sd_span){text.at, sample->rest.end}, at->table->layout.separator,
                     sample->line_end, fields) != SD_SPLIT ||
            fields->filled == 0)
            continue;
        sample->rest.at = SD_MAX(sample->rest.at, fields->end);
        return true;
    }
    return false;
}

/* From 1; 0 if there is none, and SIZE_MAX if there are several. */
static size_t find_name(const sd_fields *header, sd_span name) {
    size_t found = 0;
    for (size_t i = 0; i < header->count; i++) {
        sd_span field = sd_trim(header->at[i]);
        if (sd_length(field) == sd_length(name) &&
            strncasecmp(field.at, name.at, sd_length(name)) == 0)
            found = found ? SIZE_MAX : i + 1;
    }
    return found;
}

size_t sd_column_named(const sd_table *table, const char *names) {
    for (sd_span rest = sd_span_of(names); rest.at < rest.end;) {
        size_t found = find_name(&table->fields, sd_next_word(&rest));
        if (found != 0 && found != SIZE_MAX)
            return found;
    }
    return 0;
}

static size_t key_column_of(const sd_fields *header) {
    size_t found = 0;
    for (size_t i = 0; i < header->count; i++)
        if (sd_is_key_name(sd_trim(header->at[i])))
            found = found ? SIZE_MAX : i + 1;
    return found == SIZE_MAX ? 0 : found;
}

static bool has_wanted_names(const survey *at) {
    for (size_t role = 0; role < SD_ROLE_COUNT; role++)
        if (is_name(at->wanted[role]) && !find_name(&at->table->fields, at->wanted[role]))
            return false;
    return at->wanted[SD_KEY].at || at->wanted[SD_ADDRESS].at || key_column_of(&at->table->fields);
}

/* A title may have been saved with a full set of separators, but fills only the first field. */
static bool is_full_row(const survey *at) {
    const sd_fields *fields = &at->table->fields;
    return at->field_count == 1 || (fields->filled > 1 && fields->count >= at->field_count &&
                                    fields->filled <= at->field_count);
}

/* Leaves the row in the table's fields. */
static bool find_first_row(survey *at, bool by_names, bool with_comments) {
    sd_sample sample = sd_sample_of(at->reader);
    sample.with_comments = with_comments;
    for (size_t above = 0; next_row(at, &sample, &at->first_row);) {
        at->after_first_row = sample;
        at->after_first_row.with_comments = false;
        if (by_names
                ? has_wanted_names(at) && (at->field_count == 1 || at->table->fields.filled > 1) &&
                      at->table->fields.filled <= at->field_count
                : is_full_row(at) || !sd_looks_like_title(at->first_row))
            return true;
        if (!sd_is_comment(at->first_row) && ++above > SD_MAX_TITLE_LINES)
            break;
    }
    return false;
}

static void split_first_row(const survey *at) {
    sd_sample sample = at->after_first_row;
    sd_span row;
    sample.rest.at = at->first_row.at;
    sample.with_comments = true;
    next_row(at, &sample, &row);
}

static bool is_number(const sd_layout *layout, sd_span field) {
    (void)layout;
    return sd_looks_numeric(sd_trim(field));
}

static bool is_operation(const sd_layout *layout, sd_span field) {
    return sd_operation_named(layout, field) != 0;
}

/* Whether there are rows after the first, and most pass the test in this column. */
static bool mostly(const survey *at, size_t column, bool (*test)(const sd_layout *, sd_span)) {
    size_t rows = 0;
    size_t passed = 0;
    sd_span row;
    const sd_fields *fields = &at->table->fields;
    for (sd_sample sample = at->after_first_row;
         rows < ROWS_TO_JUDGE && next_row(at, &sample, &row); rows++)
        passed += column <= fields->count && test(&at->table->layout, fields->at[column - 1]);
    split_first_row(at);
    return passed > 0 && 2 * passed > rows;
}

static bool has_number(const sd_fields *fields) {
    for (size_t i = 0; i < fields->count; i++)
        if (is_number(NULL, fields->at[i]))
            return true;
    return false;
}

/* Whether one of the next rows looks like the real header, under a title of several fields. */
static bool header_follows(const survey *at) {
    const sd_fields *fields = &at->table->fields;
    sd_sample sample = at->after_first_row;
    sd_span row;
    bool found = false;
    for (size_t rows = 0; rows < SD_MAX_TITLE_LINES && next_row(at, &sample, &row); rows++)
        for (size_t i = 0; i < fields->count && !has_number(fields); i++)
            found |= sd_is_column_name(sd_trim(fields->at[i]));
    split_first_row(at);
    return found;
}

static stackdist_status judge_first_row(const survey *at, bool *is_header, stackdist_error *error) {
    const sd_fields *fields = &at->table->fields;
    const sd_layout *layout = &at->table->layout;
    bool any_data = false;
    bool any_heading = false;
    for (size_t i = 0; i < SD_MIN(fields->count, 64); i++) {
        sd_span field = sd_trim(fields->at[i]);
        uint64_t number = 0;
        bool blank =
            field.at == field.end || sd_is_one_of(field, "- na n/a nan null none nil ? \\n");
        bool data = is_number(layout, field) ||
                    (is_operation(layout, field) && mostly(at, i + 1, is_operation));
        bool may_be_hex = sd_length(field) > 3 && sd_parse_hex(field, &number);
        any_data |= data || may_be_hex;
        any_heading |= !data && !may_be_hex && !blank &&
                       (sd_is_column_name(field) || mostly(at, i + 1, is_number));
    }
    *is_header = any_heading;
    if (any_data != any_heading && (any_heading || !header_follows(at)))
        return STACKDIST_OK;
    return SD_FAIL(error, STACKDIST_ERROR_INPUT,
                   "the first row, '%s', could be a title, a header or data; give --header yes or "
                   "--header no, or --skip-lines",
                   sd_excerpt_of(at->first_row).text);
}

/* If the first row has numbers, the header is a comment above it that has as many fields. */
static void prefer_commented_header(survey *at) {
    const char *data = at->first_row.at;
    sd_sample sample = sd_sample_of(at->reader);
    sample.with_comments = true;
    if (has_number(&at->table->fields))
        for (sd_span row; next_row(at, &sample, &row) && row.at < data;)
            if (sd_is_comment(row) && at->table->fields.count == at->field_count) {
                at->first_row = row;
                at->after_first_row = (sd_sample){sample.rest, sample.line_end, false};
            }
    split_first_row(at);
}

static stackdist_status fail_without_names(survey *at, stackdist_error *error) {
    bool any_row = find_first_row(at, false, false);
    sd_excerpt first = sd_excerpt_of(any_row ? at->first_row : sd_span_of(""));
    for (size_t role = 0; role < SD_ROLE_COUNT; role++)
        if (is_name(at->wanted[role]) &&
            (!any_row || !find_name(&at->table->fields, at->wanted[role])))
            return SD_FAIL(error, STACKDIST_ERROR_INPUT,
                           "no column is called '%s'; the first row is '%s'",
                           sd_excerpt_of(at->wanted[role]).text, first.text);
    return SD_FAIL(error, STACKDIST_ERROR_INPUT,
                   "this is a table whose first row is '%s'; give its --key-column or "
                   "--address-column, or --format text to take whole lines as keys",
                   first.text);
}

static stackdist_status find_header(survey *at, const char *named, bool *has_header,
                                    stackdist_error *error) {
    bool by_names = !at->wanted[SD_KEY].at && !at->wanted[SD_ADDRESS].at;
    for (size_t role = 0; role < SD_ROLE_COUNT; role++)
        by_names |= is_name(at->wanted[role]);
    if (named && !sd_is_one_of(sd_span_of(named), by_names ? "yes" : "yes no"))
        return SD_FAIL(error, STACKDIST_ERROR_USAGE,
                       "--header is yes, or no with columns by number");
    *has_header = by_names || (named && sd_equals(sd_span_of(named), "yes"));
    bool found =
        find_first_row(at, by_names, false) || (by_names && find_first_row(at, true, true));
    if (!found && by_names)
        return fail_without_names(at, error);
    if (!found)
        return SD_FAIL(error, STACKDIST_ERROR_INPUT, "no row of a table is among the first lines");
    if (!by_names && *has_header)
        prefer_commented_header(at);
    return by_names || named ? STACKDIST_OK : judge_first_row(at, has_header, error);
}

static stackdist_status place_wanted(const survey *at, size_t role, stackdist_error *error) {
    size_t *column = &at->table->layout.column[role];
    sd_span wanted = at->wanted[role];
    uint64_t number = 0;
    if (is_name(wanted)) {
        *column = find_name(&at->table->fields, wanted);
        if (*column == SIZE_MAX)
            return SD_FAIL(error, STACKDIST_ERROR_INPUT,
                           "several columns are called '%s'; give %s a number",
                           sd_excerpt_of(wanted).text, option_for(role));
    } else if (sd_parse_decimal(wanted, &number)) {
        if (number == 0 || number > at->field_count)
            return SD_FAIL(error, STACKDIST_ERROR_USAGE, "%s is %s, and the columns are 1 to %zu",
                           option_for(role), sd_excerpt_of(wanted).text, at->field_count);
        *column = number;
    }
    return STACKDIST_OK;
}

/* Takes the columns whose name and values leave no doubt, and tells the user. */
static void place_usual(const survey *at, const stackdist_trace_options *options) {
    size_t *column = at->table->layout.column;
    if (!at->wanted[SD_KEY].at && !column[SD_ADDRESS]) {
        column[SD_KEY] = key_column_of(&at->table->fields);
        sd_reader_remark(at->reader, ", --key-column %zu", column[SD_KEY]);
    }
    for (size_t role = 0; role < SD_VOLUME; role++) {
        bool for_objects = role == SD_SIZE || role == SD_REPEATS;
        if (at->wanted[role].at || !roles[role].usual_names ||
            (for_objects && column[SD_ADDRESS]) || (role == SD_SIZE && options->block_size))
            continue;
        size_t found = sd_column_named(at->table, roles[role].usual_names);
        if (found && found != column[SD_KEY] &&
            mostly(at, found, role == SD_OPERATION ? is_operation : is_number)) {
            column[role] = found;
            sd_reader_remark(at->reader, ", %s %zu", option_for(role), found);
        }
    }
}

/* Leaving out a length or a volume gives a wrong curve, and so would guessing its unit or meaning.
 */
static stackdist_status ask_about_unused(const survey *at, stackdist_error *error) {
    bool addresses = at->table->layout.column[SD_ADDRESS] != 0;
    size_t length = addresses && !at->wanted[SD_LENGTH].at
                        ? sd_column_named(at->table, "size length len bytes")
                        : 0;
    size_t volume = sd_column_named(
        at->table, addresses ? "volume volume_id disk disknumber device device_id asu host hostname"
                             : "volume volume_id");
    if (at->wanted[SD_VOLUME].at || volume == at->table->layout.column[SD_KEY])
        volume = 0;
    if (!length && !volume)
        return STACKDIST_OK;
    const char *option = option_for(length ? SD_LENGTH : SD_VOLUME);
    sd_excerpt name = sd_excerpt_of(at->table->fields.at[(length ? length : volume) - 1]);
    return SD_FAIL(error, STACKDIST_ERROR_INPUT,
                   "the column '%s' would change the result; give %s %s, or %s none", name.text,
                   option, name.text, option);
}

static void consume_heading(const survey *at, bool has_header) {
    sd_reader *reader = at->reader;
    sd_table *table = at->table;
    sd_span line;
    for (sd_sample sample = sd_sample_of(reader);
         sd_sample_line(&sample, &line) && line.at < at->first_row.at;)
        reader->title_lines++;
    const char *start = at->first_row.at;
    while (start > reader->input.at && start[-1] != reader->line_end)
        start--;
    sd_skip_lines_before(reader, has_header ? at->after_first_row.rest.at : start);
    reader->header_read = true;
    if (has_header)
        sd_reader_remark(reader, ", with line %" PRIu64 " as the header", reader->line_number);
    /* In a single column, a key may well equal the header. */
    if (has_header && at->field_count > 1 && sd_length(at->first_row) <= sizeof table->header) {
        table->header_length = sd_length(at->first_row);
        memcpy(table->header, at->first_row.at, table->header_length);
    }
}

stackdist_status sd_start_named_table(sd_reader *reader, const stackdist_trace_options *options,
                                      stackdist_error *error) {
    survey at = {.reader = reader, .table = reader->state};
    sd_layout *layout = &at.table->layout;
    sd_sample sample = sd_sample_of(reader);
    if (!sd_sample_line(&sample, &at.first_row) && reader->input.exhausted)
        return SD_FAIL(error, STACKDIST_ERROR_INPUT, "the trace has no references");
    bool has_header = false;
    SD_TRY(gather_wishes(&at, options, error));
    SD_TRY(choose_separator(&at, options->separator, error));
    SD_TRY(find_header(&at, options->header, &has_header, error));
    for (size_t role = 0; role < SD_ROLE_COUNT; role++)
        if (at.wanted[role].at)
            SD_TRY(place_wanted(&at, role, error));
    if (has_header) {
        place_usual(&at, options);
        SD_TRY(ask_about_unused(&at, error));
    }
    if (!layout->column[SD_KEY] && !layout->column[SD_ADDRESS])
        return fail_without_names(&at, error);

    /* Between blanks, free text makes the count vary. Elsewhere a wrong count is a cut row, or a
     * separator in a key. */
    layout->most_fields = layout->separator == SD_BLANKS ? 0 : at.field_count;
    layout->least_fields = layout->most_fields;
    for (size_t role = 0; role < SD_ROLE_COUNT; role++)
        layout->least_fields = SD_MAX(layout->least_fields, layout->column[role]);
    consume_heading(&at, has_header);
    return STACKDIST_OK;
}
