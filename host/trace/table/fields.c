#include "trace/table/fields.h"

enum { SHAPE_LINES = 200 };

SD_INLINE bool separates(char c, char separator) {
    return separator == SD_BLANKS ? sd_is_blank(c) : c == separator;
}

SD_INLINE const char *past_padding(const char *at, const char *end, char separator, char line_end) {
    while (at < end && sd_is_blank(*at) && *at != line_end &&
           (separator == SD_BLANKS || *at != separator))
        at++;
    return at;
}

/* `at` is just past an opening quote. Returns the closing one, or NULL. */
static const char *closing_quote(const char *at, const char *end, bool *doubled) {
    while ((at = memchr(at, '"', (size_t)(end - at))) != NULL && at + 1 < end && at[1] == '"') {
        *doubled = true;
        at += 2;
    }
    return at;
}

sd_syntax sd_table_syntax(const sd_reader *reader, char separator) {
    const char *quote = reader->options->quote;
    return (sd_syntax){.line_end = reader->dialect.syntax.line_end,
                       .separator = separator,
                       .quotes = !quote || !sd_same_word(quote, "none")};
}

sd_split_result sd_split(sd_span text, sd_syntax syntax, sd_fields *fields) {
    const char separator = syntax.separator;
    const char line_end = syntax.line_end;
    fields->count = fields->filled = 0;
    for (const char *at = text.at;; at++) {
        if (fields->count == SD_MAX_FIELDS)
            return SD_TOO_MANY_FIELDS;
        at = past_padding(at, text.end, separator, line_end);
        sd_span field = {at, at};
        bool doubled = false;
        if (syntax.quotes && at < text.end && *at == '"') {
            field = (sd_span){at + 1, closing_quote(at + 1, text.end, &doubled)};
            if (!field.end)
                return SD_OPEN_QUOTE;
            at = field.end + 1;
            if (separator != SD_BLANKS)
                at = past_padding(at, text.end, separator, line_end);
            if (at < text.end && *at != line_end && !separates(*at, separator))
                return SD_TEXT_AFTER_QUOTE;
        } else {
            while (at < text.end && *at != line_end && !separates(*at, separator))
                at++;
            field = sd_trim((sd_span){field.at, at});
        }
        fields->has_doubled_quote[fields->count] = doubled;
        fields->at[fields->count++] = field;
        /* Between blanks, only quotes can make an empty field. */
        bool is_filled = field.at < field.end || (separator == SD_BLANKS && at > field.end);
        fields->filled = is_filled ? fields->count : fields->filled;
        if (at == text.end || *at == line_end) {
            fields->end = at;
            return SD_SPLIT;
        }
    }
}

sd_split_result sd_split_line(const sd_scanner *scanner, sd_span line, sd_syntax syntax,
                              sd_fields *fields) {
    const char separator = syntax.separator;
    if (separator == SD_BLANKS || sd_length(line) >= SD_MAX_FIELDS ||
        (syntax.quotes && memchr(line.at, '"', sd_length(line))))
        return sd_split(line, syntax, fields);
    size_t count = 0;
    const char *start = line.at;
    for (const char *piece = line.at; piece < line.end; piece += 64) {
        size_t left = (size_t)(line.end - piece);
        uint64_t places = scanner->find_separators(piece, separator);
        for (places &= left < 64 ? ~(UINT64_MAX << left) : UINT64_MAX; places;
             places &= places - 1) {
            const char *end = piece + __builtin_ctzll(places);
            fields->has_doubled_quote[count] = false;
            fields->at[count++] = sd_trim((sd_span){start, end});
            start = end + 1;
        }
    }
    fields->has_doubled_quote[count] = false;
    fields->at[count++] = sd_trim((sd_span){start, line.end});
    fields->count = count;
    while (count > 0 && sd_length(fields->at[count - 1]) == 0)
        count--;
    fields->filled = count;
    fields->end = line.end;
    return SD_SPLIT;
}

/* Moves the sample past the row. One with a stray quote or too many fields is still a row, and not
 * a key: the parser will say what is wrong with it. */
static size_t count_fields(sd_sample *sample, sd_span line, sd_syntax syntax, sd_fields *fields) {
    /* From the line's start in the whole sample, so that a quoted line break is no end. */
    sd_split_result result = sd_split((sd_span){line.at, sample->rest.end}, syntax, fields);
    syntax.quotes = false;
    if (result == SD_OPEN_QUOTE || result == SD_TEXT_AFTER_QUOTE)
        result = sd_split(line, syntax, fields);
    if (result != SD_SPLIT)
        return SD_MAX_FIELDS + 1;
    sample->rest.at = SD_MAX(sample->rest.at, fields->end);
    /* Tabs at the end of a lone field are padding. */
    return syntax.separator == SD_BLANKS || (syntax.separator == '\t' && fields->filled < 2)
               ? fields->filled
               : fields->count;
}

/* Returns how many lines have the commonest count of fields, if most lines have several. */
static size_t fit_of(const sd_reader *reader, sd_fields *fields, sd_table_shape *shape) {
    uint16_t lines_with[SD_MAX_FIELDS + 2] = {0};
    size_t lines = 0;
    size_t divided = 0;
    sd_span line;
    for (sd_sample sample = sd_sample_of(reader);
         lines < SHAPE_LINES && sd_sample_line(&sample, &line); lines++) {
        size_t count =
            count_fields(&sample, line, sd_table_syntax(reader, shape->separator), fields);
        if (count < 2)
            continue;
        divided++;
        if (++lines_with[count] >= lines_with[shape->field_count])
            shape->field_count = count;
    }
    return 2 * divided > lines ? lines_with[shape->field_count] : 0;
}

sd_table_shape sd_sample_shape(const sd_reader *reader, char separator, sd_fields *scratch) {
    const char only[] = {separator, '\0'};
    sd_table_shape shape = {.separator = (char)(separator ? separator : ','), .field_count = 1};
    size_t best = 0;
    /* Blanks also pad fields and part words, so they count only if nothing else does. */
    for (const char *each = separator ? only : ",;\t| "; *each && !(*each == SD_BLANKS && best > 0);
         each++) {
        sd_table_shape tried = {.separator = *each, .field_count = 1};
        size_t fit = fit_of(reader, scratch, &tried);
        if (fit > best)
            shape = tried;
        else if (fit > 0 && fit == best)
            shape.rival = *each;
        best = SD_MAX(best, fit);
    }
    return shape;
}

bool sd_sample_is_table(const sd_reader *reader) {
    sd_fields scratch;
    sd_sample sample = sd_sample_of(reader);
    sd_span first;
    sd_span second;
    /* A column of strings under the header "key" is a table too, unless that is also a key. */
    bool headed = sd_sample_line(&sample, &first) && sd_is_one_of(first, "key \"key\"") &&
                  sample.rest.at < sample.rest.end;
    while (headed && sd_sample_line(&sample, &second))
        headed = !sd_equals(second, "key");
    if (headed)
        return true;
    return sd_sample_shape(reader, 0, &scratch).field_count > 1;
}

bool sd_is_key_name(sd_span name) {
    return sd_is_one_of(name, "key keys obj_id object_id objectid obj-id object");
}

bool sd_is_column_name(sd_span name) {
    return sd_is_key_name(name) ||
           sd_is_one_of(name, "id address addr block lbn lba page offset sector url hash trace");
}
