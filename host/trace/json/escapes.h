/* The text that a JSON string stands for. */
#ifndef SD_TRACE_JSON_ESCAPES_H
#define SD_TRACE_JSON_ESCAPES_H

#include "scan/json.h"
#include "trace/text/span.h"

/* A value without its quotes, if it has any. */
SD_INLINE sd_span sd_json_text(sd_json_value value) {
    bool quoted = *value.at == '"';
    return (sd_span){value.at + quoted, value.end - quoted};
}

/* Writes the inside of a valid string as UTF-8, which is never longer, and returns its end. Half a
 * surrogate pair is encoded like any other code point, so that different halves stay different. */
char *sd_decode_json(sd_span text, char *decoded);

#endif
