#include "trace/memory/arrow_types.h"

#include "trace/text/clock.h"

static bool starts_with(const char *format, const char *start) {
    return strncmp(format, start, strlen(start)) == 0;
}

/* The parameters are a precision, a scale and perhaps a number of bits. */
static bool read_decimal_type(sd_span parameters, sd_values *values) {
    uint64_t bits = 128;
    sd_take_until(&parameters, ',');
    if (!sd_equals(sd_take_until(&parameters, ','), "0") ||
        (parameters.at < parameters.end && !sd_parse_decimal(parameters, &bits)))
        return false;
    *values = (sd_values){.encoding = SD_SIGNED, .width = bits / 8};
    return bits == 32 || bits == 64 || bits == 128 || bits == 256;
}

static bool read_type(const char *format, sd_values *values) {
    static const struct {
        const char *format;
        sd_encoding encoding;
        size_t width;
    } types[] = {
        {"n", SD_NO_VALUES, 0},      {"b", SD_BOOLEANS, 1},       {"c", SD_SIGNED, 1},
        {"C", SD_UNSIGNED, 1},       {"s", SD_SIGNED, 2},         {"S", SD_UNSIGNED, 2},
        {"i", SD_SIGNED, 4},         {"I", SD_UNSIGNED, 4},       {"l", SD_SIGNED, 8},
        {"L", SD_UNSIGNED, 8},       {"e", SD_FLOATS, 2},         {"f", SD_FLOATS, 4},
        {"g", SD_FLOATS, 8},         {"u", SD_OFFSET_STRINGS, 4}, {"U", SD_OFFSET_STRINGS, 8},
        {"z", SD_OFFSET_STRINGS, 4}, {"Z", SD_OFFSET_STRINGS, 8}, {"vu", SD_STRING_VIEWS, 16},
        {"vz", SD_STRING_VIEWS, 16}, {"tdD", SD_SIGNED, 4},       {"tdm", SD_SIGNED, 8},
        {"tts", SD_SIGNED, 4},       {"ttm", SD_SIGNED, 4},       {"ttu", SD_SIGNED, 8},
        {"ttn", SD_SIGNED, 8},       {"_pli128", SD_SIGNED, 16}, /* Polars' own */
    };
    if (!format)
        return false;
    for (size_t i = 0; i < SD_COUNT_OF(types); i++)
        if (strcmp(format, types[i].format) == 0) {
            *values = (sd_values){.encoding = types[i].encoding, .width = types[i].width};
            return true;
        }
    /* Timestamps and durations, in any unit and zone. */
    if (starts_with(format, "ts") || starts_with(format, "tD")) {
        *values = (sd_values){.encoding = SD_SIGNED, .width = 8};
        return true;
    }
    uint64_t width = 0;
    if (starts_with(format, "w:") && sd_parse_decimal(sd_span_of(format + 2), &width)) {
        *values = (sd_values){.encoding = SD_FIXED_STRINGS, .width = width};
        return true;
    }
    return starts_with(format, "d:") && read_decimal_type(sd_span_of(format + 2), values);
}

bool sd_arrow_type(const struct ArrowSchema *schema, sd_array *array) {
    const struct ArrowSchema *dictionary = schema->dictionary;
    *array = (sd_array){.is_dictionary = dictionary != NULL};
    if (!dictionary)
        return read_type(schema->format, &array->values);
    return !dictionary->dictionary && read_type(dictionary->format, &array->values) &&
           read_type(schema->format, &array->indices) &&
           (array->indices.encoding == SD_SIGNED || array->indices.encoding == SD_UNSIGNED);
}

uint64_t sd_arrow_time_unit(const struct ArrowSchema *schema) {
    const char *format = (schema->dictionary ? schema->dictionary : schema)->format;
    if (format[0] != 't')
        return 0;
    switch (format[2]) {
    case 'D':
        return (uint64_t)SD_SECOND * 24 * 60 * 60;
    case 's':
        return SD_SECOND;
    case 'm':
        return SD_MILLISECOND;
    case 'u':
        return SD_MICROSECOND;
    default:
        return 1;
    }
}

const char *sd_arrow_type_name(const struct ArrowSchema *schema) {
    static const char *const names[][2] = {
        {"+l", "list"},     {"+L", "list"},
        {"+v", "list"},     {"+w", "list"},
        {"+s", "struct"},   {"+m", "map"},
        {"+u", "union"},    {"+r", "run-end encoded"},
        {"ti", "interval"}, {"d:", "decimal with a scale"},
    };
    const struct ArrowSchema *values = schema->dictionary ? schema->dictionary : schema;
    if (values->dictionary)
        return "dictionary of dictionaries";
    for (size_t i = 0; values->format && i < SD_COUNT_OF(names); i++)
        if (starts_with(values->format, names[i][0]))
            return names[i][1];
    return values->format ? values->format : "";
}

sd_validity sd_arrow_validity(const struct ArrowArray *data, size_t first) {
    bool has_nulls = data->null_count != 0 && data->n_buffers > 0 && data->buffers;
    return (sd_validity){has_nulls ? data->buffers[0] : NULL, (size_t)data->offset + first};
}

/* Arrow does not say how long a buffer is, but the last offset is where the strings end. */
static bool bind_string_bytes(const struct ArrowArray *data, sd_values *values) {
    uint64_t end = 0;
    memcpy(&end, (const char *)values->data + (size_t)(data->offset + data->length) * values->width,
           values->width);
    values->bytes = data->buffers[2] ? data->buffers[2] : "";
    values->byte_count = data->buffers[2] ? end : 0;
    return end <= (values->width == sizeof(int32_t) ? INT32_MAX : (uint64_t)INT64_MAX);
}

static bool bind(const struct ArrowArray *data, size_t first, size_t count, sd_values *values) {
    if (!data || data->offset < 0 || data->length < 0 || first + count > (size_t)data->length)
        return false;
    values->first = (size_t)data->offset + first;
    values->count = count;
    /* An empty array need have no buffers. */
    if (count == 0 || values->encoding == SD_NO_VALUES)
        return true;
    bool has_bytes = values->encoding == SD_OFFSET_STRINGS || values->encoding == SD_STRING_VIEWS;
    if (data->n_buffers < 2 + has_bytes || !data->buffers)
        return false;
    values->validity = sd_arrow_validity(data, first);
    values->data = values->width > 0 ? data->buffers[1] : "";
    if (!values->data)
        return false;
    if (values->encoding == SD_STRING_VIEWS) {
        values->buffers = data->buffers + 2;
        values->buffer_count = (size_t)data->n_buffers - 3;
        values->buffer_sizes = data->buffers[data->n_buffers - 1];
        return values->buffer_sizes || values->buffer_count == 0;
    }
    return !has_bytes || bind_string_bytes(data, values);
}

bool sd_arrow_bind(const struct ArrowArray *data, size_t first, size_t count, sd_array *array) {
    if (!array->is_dictionary)
        return bind(data, first, count, &array->values);
    return bind(data, first, count, &array->indices) && data->dictionary &&
           bind(data->dictionary, 0, (size_t)data->dictionary->length, &array->values);
}
