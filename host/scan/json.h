/* What the scanner finds in JSON (json_body.h). The text must go on to a control character, such as
 * a line end or its padding, because only that stops a string that is never closed. */
#ifndef SD_SCAN_JSON_H
#define SD_SCAN_JSON_H

#include "base/util.h"

enum { SD_JSON_DEPTH = 1024, SD_JSON_STEPS = 512, SD_JSON_SHAPE_BYTES = 16 << 10 };

typedef enum sd_json_kind {
    SD_JSON_STRING,
    SD_JSON_INTEGER,
    SD_JSON_BOOLEAN,
    SD_JSON_ESCAPED, /* a string with a backslash */
    SD_JSON_REAL,    /* a number with a fraction or an exponent */
    SD_JSON_NULL,
    SD_JSON_OBJECT,
    SD_JSON_ARRAY,
    SD_JSON_MALFORMED,
    SD_JSON_TOO_DEEP,
} sd_json_kind;

/* Where a value ends; or, if it has a fault, where that is. */
typedef struct sd_json_end {
    const char *at;
    sd_json_kind kind;
} sd_json_end;

/* As it is written, with any quotes. */
typedef struct sd_json_value {
    const char *at;
    const char *end;
    sd_json_kind kind;
} sd_json_value;

/* Bytes that a line must repeat, and then any one value. */
typedef struct sd_json_step {
    uint16_t offset; /* in the shape's text */
    uint16_t length;
    uint16_t field; /* where the value goes */
} sd_json_step;

/* A valid line with its values left open. Any line that fits it is valid too, and has the same
 * members in the same places. No value follows the last step. */
typedef struct sd_json_shape {
    size_t step_count; /* 0 if there is no shape */
    sd_json_step steps[SD_JSON_STEPS];
    char text[SD_JSON_SHAPE_BYTES + 64];
} sd_json_shape;

SD_INLINE bool sd_is_json_fault(sd_json_kind kind) {
    return kind >= SD_JSON_MALFORMED;
}

SD_INLINE const char *sd_skip_json_blanks(const char *at, const char *end) {
    while (SD_UNLIKELY((unsigned char)*at <= ' ') && at < end &&
           (*at == ' ' || *at == '\t' || *at == '\r' || *at == '\n'))
        at++;
    return at;
}

#endif
