#include "trace/table/first_rows.h"

bool sd_is_by_name(sd_span wanted) {
    uint64_t number = 0;
    return wanted.at && !sd_parse_decimal(wanted, &number) && !sd_equals(wanted, "none");
}

bool sd_sample_row(const sd_first_rows *at, sd_sample *sample, sd_span *row) {
    while (sd_sample_line(sample, row)) {
        sd_span text = *row;
        /* "#time,key" is a header, not a comment. */
        text.at += sd_is_comment_in(sample, text);
        while (at->table->layout.separator == '\t' && text.at > at->reader->input.at &&
               text.at[-1] == '\t')
            text.at--;
        sd_fields *fields = &at->table->fields;
        if (sd_split((sd_span){text.at, sample->rest.end},
                     sd_table_syntax(at->reader, at->table->layout.separator),
                     fields) != SD_SPLIT ||
            fields->filled == 0)
            continue;
        sample->rest.at = SD_MAX(sample->rest.at, fields->end);
        return true;
    }
    return false;
}

size_t sd_find_column(const sd_fields *header, sd_span name) {
    size_t found = 0;
    for (size_t i = 0; i < header->count; i++)
        if (sd_same_text(sd_trim(header->at[i]), name))
            found = found ? SIZE_MAX : i + 1;
    return found;
}

size_t sd_column_named(const sd_table *table, const char *names) {
    for (sd_span rest = sd_span_of(names); rest.at < rest.end;) {
        size_t found = sd_find_column(&table->fields, sd_next_word(&rest));
        if (found != 0 && found != SIZE_MAX)
            return found;
    }
    return 0;
}

size_t sd_key_column_of(const sd_fields *header) {
    size_t found = 0;
    for (size_t i = 0; i < header->count; i++)
        if (sd_is_key_name(sd_trim(header->at[i])))
            found = found ? SIZE_MAX : i + 1;
    return found == SIZE_MAX ? 0 : found;
}

void sd_split_first_row(const sd_first_rows *at) {
    sd_sample sample = at->after_first_row;
    sd_span row;
    sample.rest.at = at->first_row.at;
    sample.with_comments = true;
    sd_sample_row(at, &sample, &row);
    sd_fields *names = &at->table->fields;
    if (at->unnamed_column == 0)
        return;
    sd_span *gap = &names->at[at->unnamed_column - 1];
    memmove(gap + 1, gap, (names->count++ - (at->unnamed_column - 1)) * sizeof *gap);
    names->filled++;
    *gap = sd_span_of("");
}

bool sd_is_number(const sd_layout *layout, sd_span field) {
    (void)layout;
    return sd_looks_numeric(sd_trim(field));
}

bool sd_is_operation(const sd_layout *layout, sd_span field) {
    return sd_operation_named(layout, field) != 0;
}

bool sd_next_row_to_judge(const sd_first_rows *at, sd_sample *sample) {
    sd_span row;
    /* Where keys start with #, such lines may be all there is. */
    sample->with_comments = true;
    while (sd_sample_row(at, sample, &row))
        if (!sd_is_comment_in(sample, row) || (at->table->fields.count == at->field_count &&
                                               sd_length(row) > 1 && !sd_is_blank(row.at[1])))
            return true;
    return false;
}

bool sd_most_rows(const sd_first_rows *at, size_t column, sd_field_test *test) {
    size_t rows = 0;
    size_t passed = 0;
    const sd_fields *fields = &at->table->fields;
    for (sd_sample sample = at->after_first_row;
         rows < SD_ROWS_TO_JUDGE && sd_next_row_to_judge(at, &sample); rows++)
        passed += column <= fields->count && test(&at->table->layout, fields->at[column - 1]);
    sd_split_first_row(at);
    return passed > 0 && 2 * passed > rows;
}
