/* The fields of a prompt: its list of blocks, its length in tokens, its time and its group. */
#ifndef SD_TRACE_JSON_PROMPT_FIELDS_H
#define SD_TRACE_JSON_PROMPT_FIELDS_H

#include "trace/json/shapes.h"

/* The format's state. The list is field 0, and the dialect says which others are in use. */
typedef struct sd_prompt_fields {
    sd_json_paths paths;
    size_t length;
    size_t time;
    size_t group;
} sd_prompt_fields;

/* Whether the lines in view are JSON with a list where the key should be. */
bool sd_has_prompts(const sd_reader *reader);

/* Settles the kind of cache, the fields, and the tokens in a block. */
stackdist_status sd_start_prompts(sd_reader *reader, stackdist_error *error);

typedef struct sd_prompt {
    bool is_present;
    sd_json_value blocks; /* an array */
    uint64_t length;
    uint64_t time;
    uint32_t group;
} sd_prompt;

/* The parser's scratch is an sd_json_shapes. */
stackdist_status sd_pick_prompt(sd_parser *parser, sd_span line, sd_prompt *prompt,
                                stackdist_error *error);

/* Whether a prompt has this many blocks of `each` tokens. Some traces leave a partial one out. */
static inline bool sd_length_fits_blocks(uint64_t length, uint64_t count, uint64_t each,
                                         bool may_omit_partial) {
    return length / each + (length % each != 0) == count ||
           (may_omit_partial && length / each == count);
}

#endif
