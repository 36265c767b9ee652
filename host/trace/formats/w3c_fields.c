#include "trace/formats/w3c_fields.h"

/* For each role, the earlier name is preferred. CloudFront's cache goes by cs(Host), which is the
 * distribution, and not by x-host-header, which is the alias that the client used. */
static const struct {
    const char *name;
    sd_w3c_role role;
    bool is_whole_url;
} known[] = {
    {"cs-uri-stem", SD_W3C_URL, false},     {"cs-uri-path", SD_W3C_URL, false},
    {"cs-uri", SD_W3C_URL, true},           {"cs-url", SD_W3C_URL, true},
    {"cs-uri-query", SD_W3C_QUERY, false},  {"cs(Host)", SD_W3C_HOST, false},
    {"cs-host", SD_W3C_HOST, false},        {"x-host-header", SD_W3C_HOST, false},
    {"s-sitename", SD_W3C_HOST, false},     {"cs-method", SD_W3C_METHOD, false},
    {"sc-status", SD_W3C_STATUS, false},    {"sc-content-len", SD_W3C_CONTENT_LENGTH, false},
    {"sc-bytes", SD_W3C_BYTES_SENT, false}, {"bytes", SD_W3C_BYTES_SENT, false},
    {"date", SD_W3C_DATE, false},           {"time", SD_W3C_TIME, false},
};

static size_t column_called(sd_span names, const char *name) {
    for (size_t column = 1; names.at < names.end; column++)
        if (sd_equals(sd_next_word(&names), name))
            return column;
    return 0;
}

bool sd_read_w3c_fields(sd_span line, sd_w3c_fields *fields) {
    if (!sd_starts_with(line, "#"))
        return false;
    line.at++;
    if (!sd_equals(sd_take_until(&line, ':'), "Fields"))
        return false;
    *fields = (sd_w3c_fields){0};
    for (sd_span rest = line; sd_length(sd_next_word(&rest)) > 0;)
        fields->count++;
    bool has_query = column_called(line, "cs-uri-query") != 0;
    for (size_t i = 0; i < SD_COUNT_OF(known); i++) {
        sd_w3c_role role = known[i].role;
        size_t column = column_called(line, known[i].name);
        bool adds_query = known[i].is_whole_url && !has_query && !fields->url_is_whole;
        if (column == 0 || (fields->column[role] != 0 && !adds_query))
            continue;
        fields->column[role] = column;
        fields->name[role] = known[i].name;
        fields->url_is_whole |= known[i].is_whole_url;
    }
    return true;
}
