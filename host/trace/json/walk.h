/* Walking the members of one line's object, by their paths. A path is the names from the outside
 * in, with dots between them. An array's elements are named 0, 1 and so on. */
#ifndef SD_TRACE_JSON_WALK_H
#define SD_TRACE_JSON_WALK_H

#include "scan/scan.h"
#include "trace/text/span.h"

enum { SD_JSON_LONGEST_PATH = 255 };

typedef struct sd_json_visitor sd_json_visitor;

/* The first member of whatever does the visiting. It never hears of a path that is too long. */
struct sd_json_visitor {
    /* Whether to walk into this object or array. */
    bool (*enters)(sd_json_visitor *visitor, sd_span path, sd_json_kind kind);
    /* For each valid value that is not walked into. */
    void (*takes)(sd_json_visitor *visitor, sd_span path, sd_json_value value);
};

/* Gives SD_JSON_OBJECT if the line, in padded text, is one valid object and perhaps blanks; and
 * otherwise its first fault. */
sd_json_end sd_walk_json(const sd_scanner *scanner, sd_span line, sd_json_visitor *visitor);

/* Words that fault. */
stackdist_status sd_fail_json(sd_span line, sd_json_end fault, stackdist_error *error);

#define SD_JSON_ARRAY_ADVICE "jq -c '.[]' writes an array's objects one to a line"

#endif
