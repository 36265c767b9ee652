/* Each text format is tried on the first lines. If exactly one reads most of them, and has no
 * doubt, that is the format. If none does, the lines are a table or bare keys. Binary files without
 * a magic number go by name. Whatever could be read in two ways is left to the user. */
#include "trace/detect.h"

#include "trace/formats/formats.h"
#include "trace/records/reader.h"
#include "trace/table/fields.h"

enum { TRIAL_LINES = 256, BINARY_SAMPLE = 4096 };

static bool looks_binary(const sd_input *input) {
    size_t length = SD_MIN(sd_input_available(input), BINARY_SAMPLE);
    size_t controls = 0;
    for (size_t i = 0; i < length; i++) {
        unsigned char c = (unsigned char)input->at[i];
        controls +=
            c < ' ' && !sd_is_blank((char)c) && c != '\n' && !(c == 0x1a && i + 1 == length);
    }
    /* A stray one is a damaged line, which gets a better message later. */
    return controls * 64 > length;
}

static bool mentions(sd_span name, sd_span parts) {
    while (parts.at < parts.end) {
        sd_span part = sd_take_until(&parts, '|');
        for (const char *at = name.at; at + sd_length(part) <= name.end; at++)
            if (strncasecmp(at, part.at, sd_length(part)) == 0)
                return true;
    }
    return false;
}

/* Whether a line above the records has a name for each column, and the names are not the format's.
 */
static bool header_disagrees(const sd_reader *reader, const char *headings) {
    sd_fields fields;
    sd_table_shape shape = sd_sample_shape(reader, 0, &fields);
    sd_span line;
    for (sd_sample sample = sd_sample_of(reader);
         sd_sample_line(&sample, &line) && sd_looks_like_title(line);) {
        if (sd_split(line, shape.separator, reader->line_end, &fields) != SD_SPLIT ||
            fields.filled != shape.field_count)
            continue;
        sd_span rest = sd_span_of(headings);
        for (size_t i = 0; i < fields.count && rest.at < rest.end; i++) {
            sd_span parts = sd_next_word(&rest);
            if (!sd_equals(parts, "*") && !mentions(fields.at[i], parts))
                return true;
        }
    }
    return false;
}

typedef struct trial {
    bool reads;
    const char *doubt;
} trial;

static stackdist_status try_format(const sd_reader *real, const sd_format *format, trial *result,
                                   stackdist_error *error) {
    stackdist_trace_options options = *real->options;
    options.operations = 0;
    options.one_processor = false;
    options.block_size = 0;
    options.skip_bad = true;

    sd_reader reader = {.format = format,
                        .options = &options,
                        .on_trial = true,
                        .input = real->input,
                        .line_end = real->line_end};
    sd_sample sample = sd_sample_of(real);
    sd_span line;
    size_t lines = 0;
    while (lines < TRIAL_LINES && sd_sample_line(&sample, &line))
        lines++;
    reader.input.end -= reader.input.end - sample.rest.at;
    reader.input.exhausted = true;

    stackdist_error trouble = {0};
    uint64_t key = 0;
    *result = (trial){0};
    if (sd_reader_start(&reader, &trouble) == STACKDIST_OK) {
        result->doubt = format->doubt ? format->doubt(&reader) : NULL;
        /* Wanting no operation, the sink counts records and never fills. */
        reader.sink.wanted_operations = 0;
        reader.sink.keys = &key;
        reader.sink.capacity = 1;
        result->reads = sd_reader_fill(&reader, &trouble) == STACKDIST_OK &&
                        reader.sink.records > reader.bad_records &&
                        !(format->headings && reader.title_lines > 0 &&
                          header_disagrees(real, format->headings));
    }
    sd_reader_stop(&reader);
    return trouble.status == STACKDIST_ERROR_MEMORY ? sd_pass_error(&trouble, error) : STACKDIST_OK;
}

static bool looks_like_json(const sd_reader *reader) {
    sd_span rest = sd_sample_of(reader).rest;
    bool opened = false;
    for (; rest.at < rest.end && *rest.at && strchr("[{ \t\r\n", *rest.at); rest.at++)
        opened |= *rest.at == '{';
    return opened && rest.at < rest.end && *rest.at == '"';
}

static bool is_general(const sd_format *format) {
    return format == &sd_text_format || format == &sd_lirs_format || format == &sd_csv_format;
}

static stackdist_status detect_text(sd_reader *reader, const sd_format *named,
                                    stackdist_error *error) {
    const sd_format *doubted = NULL;
    const char *doubt = NULL;
    const sd_format *format = NULL;
    for (size_t i = 0; (format = sd_format_at(i)) != NULL; i++) {
        trial result = {0};
        if (format->parse_line && !is_general(format))
            SD_TRY(try_format(reader, format, &result, error));
        if (!result.reads)
            continue;
        if (result.doubt && format != named) {
            doubted = doubted ? doubted : format;
            doubt = doubt ? doubt : result.doubt;
        } else if (reader->format) {
            return SD_FAIL(error, STACKDIST_ERROR_INPUT,
                           "this reads as %s and as %s; give its --format", reader->format->name,
                           format->name);
        } else {
            reader->format = format;
        }
    }
    if (!reader->format && doubted)
        return SD_FAIL(error, STACKDIST_ERROR_INPUT,
                       "this may be the %s format, but %s; give its --format, or its columns "
                       "(--key-column or --address-column)",
                       doubted->name, doubt);
    if (!reader->format)
        reader->format = sd_sample_is_table(reader) ? &sd_csv_format : &sd_text_format;
    if (reader->format == &sd_text_format && looks_like_json(reader))
        sd_reader_remark(reader, "; warning: this looks like JSON, and each whole line is a key. "
                                 "To pick a field, pipe it in, as with jq -r .url");
    return STACKDIST_OK;
}

static bool has_table_options(const stackdist_trace_options *options) {
    return options->key_column || options->size_column || options->operation_column ||
           options->processor_column || options->address_column || options->length_column ||
           options->volume_columns || options->count_column || options->address_unit ||
           options->length_unit || options->operation_values || options->separator ||
           options->header;
}

static stackdist_status detect(sd_reader *reader, const char *path, stackdist_error *error) {
    sd_input *input = &reader->input;
    const sd_format *named = sd_format_by_file_name(path);
    SD_TRY(sd_input_need(input, BINARY_SAMPLE, error));
    if (sd_is_lcs(input) || (named && named->decode && looks_binary(input))) {
        reader->format = sd_is_lcs(input) ? &sd_lcs_format : named;
        return STACKDIST_OK;
    }
    SD_TRY(sd_start_lines(reader, error));
    if (looks_binary(input))
        return SD_FAIL(
            error, STACKDIST_ERROR_INPUT,
            "this is a binary file, and neither its content nor its name says which; give "
            "its --format, such as u64, u32, oracle-general, vscsi or champsim");
    if (named && named->decode && sd_input_available(input) > 0 &&
        !memchr(input->at, reader->line_end, sd_input_available(input)))
        return SD_FAIL(error, STACKDIST_ERROR_INPUT,
                       "its name says %s, but it looks like text; give its --format", named->name);
    return detect_text(reader, named, error);
}

static stackdist_status refuse_stray(const sd_reader *reader, bool stray, const char *option,
                                     stackdist_error *error) {
    if (!stray)
        return STACKDIST_OK;
    return SD_FAIL(error, STACKDIST_ERROR_USAGE, "%s cannot be used with the %s format", option,
                   reader->format->name);
}

stackdist_status sd_choose_format(sd_reader *reader, const char *path, stackdist_error *error) {
    const stackdist_trace_options *options = reader->options;
    SD_TRY(sd_find_format(options->format, &reader->format, error));
    reader->detected = !reader->format;
    if (!reader->format && has_table_options(options))
        reader->format = &sd_csv_format;
    if (!reader->format)
        SD_TRY(detect(reader, path, error));
    else if (reader->format->parse_line)
        SD_TRY(sd_start_lines(reader, error));

    const sd_format *format = reader->format;
    SD_TRY(refuse_stray(reader, has_table_options(options) && format != &sd_csv_format,
                        "options for CSV columns", error));
    SD_TRY(
        refuse_stray(reader, options->action && format != &sd_blkparse_format, "--action", error));
    SD_TRY(refuse_stray(reader, options->skip_lines && !format->parse_line, "--skip-lines", error));
    if (options->address_base && options->address_base != 10 && options->address_base != 16)
        return SD_FAIL(error, STACKDIST_ERROR_USAGE, "--address-base is 10 or 16");
    return refuse_stray(reader,
                        options->address_base && format != &sd_address_format &&
                            format != &sd_multicpu_format && format != &sd_csv_format,
                        "--address-base", error);
}
