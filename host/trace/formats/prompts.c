/* An LLM server's requests, as JSON Lines in which one field is a list of block ids:
 *
 *   {"timestamp": 0, "input_length": 1100, "hash_ids": [0, 14, 15]}
 *
 * For a prefix cache, a prompt's blocks are emitted last to first, so that the first ends on top of
 * the stack, and stages/chain.c names them. For a plain cache, the ids are keys in their own order.
 */
#include "trace/formats/formats.h"
#include "trace/json/escapes.h"
#include "trace/json/prompt_fields.h"

static stackdist_status emit_id(sd_parser *parser, sd_json_value id, stackdist_error *error) {
    sd_span text = sd_json_text(id);
    if (id.kind == SD_JSON_ESCAPED) {
        const char *start = parser->rewritten;
        parser->rewritten = sd_decode_json(text, parser->rewritten);
        text = (sd_span){start, parser->rewritten};
    } else if (id.kind != SD_JSON_STRING && id.kind != SD_JSON_INTEGER) {
        return SD_BAD_FIELD(error, "block id", text, "an integer or a string");
    }
    return sd_emit_token(parser, SD_PLAIN_READ, text, sd_has_hex_prefix(text), 1, error);
}

/* The list is valid JSON. */
static stackdist_status emit_ids(sd_parser *parser, sd_json_value list, stackdist_error *error) {
    enum { SAFE_DIGITS = 19 };
    sd_chunk *chunk = parser->chunk;
    sd_columns *columns = &chunk->columns;
    /* With its comma, an id takes two bytes or more. */
    SD_TRY(sd_columns_reserve(columns, &parser->dialect->columns, (size_t)(list.end - list.at) / 2,
                              error));
    const char *at = sd_skip_json_blanks(list.at + 1, list.end);
    while (at < list.end - 1) {
        const char *end = at;
        uint64_t number = 0;
        for (; sd_is_digit(*end); end++)
            number = 10 * number + (uint64_t)(*end - '0');
        if (SD_UNLIKELY(end == at || end - at > SAFE_DIGITS || (*end != ',' && *end != ']'))) {
            sd_json_end found = parser->dialect->scanner->skip_json(at, list.end);
            SD_TRY(emit_id(parser, (sd_json_value){at, found.at, found.kind}, error));
            end = sd_skip_json_blanks(found.at, list.end);
        } else {
            columns->keys[columns->count] = number;
            columns->strings[columns->count++] = false;
            chunk->counts.records++;
        }
        at = sd_skip_json_blanks(end + 1, list.end);
    }
    return STACKDIST_OK;
}

static void turn_round(const sd_columns *blocks, size_t count) {
    for (size_t low = 0, high = count - 1; low < count / 2; low++, high--) {
        uint64_t key = blocks->keys[low];
        uint8_t is_string = blocks->strings[low];
        blocks->keys[low] = blocks->keys[high];
        blocks->strings[low] = blocks->strings[high];
        blocks->keys[high] = key;
        blocks->strings[high] = is_string;
    }
    for (size_t i = 0; i < count; i++)
        blocks->later_blocks[i] = (uint32_t)i;
}

/* The last block has what the others leave. That is more than a block if the trace lists only full
 * ones. */
static void share_tokens(sd_parser *parser, uint64_t length, uint64_t *tokens, size_t count) {
    uint64_t each = parser->dialect->block_tokens;
    parser->chunk->counts.suspect_records +=
        count == 0 ? length > 0 : !sd_length_fits_blocks(length, count, each, true);
    for (size_t i = count; i-- > 0; length -= tokens[i])
        tokens[i] = i > 0 ? SD_MIN(length, each) : length;
}

static stackdist_status parse_line(sd_parser *parser, sd_span line, stackdist_error *error) {
    sd_chunk *chunk = parser->chunk;
    sd_prompt prompt;
    SD_TRY(sd_pick_prompt(parser, line, &prompt, error));
    if (!prompt.is_present) {
        if (chunk->counts.null_rows++ == 0)
            chunk->first_null_row = chunk->counts.lines;
        return STACKDIST_OK;
    }
    const size_t first = chunk->columns.count;
    const sd_counts before = chunk->counts;
    stackdist_status status = emit_ids(parser, prompt.blocks, error);
    if (status != STACKDIST_OK) {
        chunk->columns.count = first;
        chunk->counts = before;
        return status;
    }
    const size_t count = chunk->columns.count - first;
    const sd_columns blocks = sd_columns_from(&chunk->columns, first);
    chunk->counts.empty_records += count == 0;
    if (blocks.later_blocks)
        turn_round(&blocks, count);
    for (size_t i = 0; blocks.times && i < count; i++)
        blocks.times[i] = prompt.time;
    for (size_t i = 0; blocks.groups && i < count; i++)
        blocks.groups[i] = prompt.group;
    if (blocks.sizes)
        share_tokens(parser, prompt.length, blocks.sizes, count);
    return STACKDIST_OK;
}

const sd_format sd_prompts_format = {
    .name = "prompts",
    .framing = &sd_line_framing,
    .traits = SD_HAS_STRINGS,
    .options = SD_TAKES_COLUMNS | SD_TAKES_PROMPT_OPTIONS | SD_TAKES_NAMED_FIELDS,
    .time_unit = SD_SECOND,
    .state_size = sizeof(sd_prompt_fields),
    .scratch_size = sizeof(sd_json_shapes),
    .recognises = sd_has_prompts,
    .start = sd_start_prompts,
    .parse_line = parse_line,
    .suspicion = "had a length in tokens that does not fit its number of blocks, so the counts of "
                 "tokens are not exact; check the --block-tokens",
};
