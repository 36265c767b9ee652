/* Fingerprints each block of a prompt by its id and all the blocks before it. Some traces give one
 * id to equal text after different prefixes, and a prefix cache cannot share those. */
#include "base/memory.h"
#include "trace/stages/stages.h"

static sd_schedule schedule(const sd_dialect *dialect, const sd_key_space *keys) {
    (void)keys;
    return dialect->traits & SD_HAS_PROMPTS ? SD_WITH_PARSER : SD_NOT_NEEDED;
}

static stackdist_status chain_blocks(sd_workspace *work, sd_chunk *chunk, stackdist_error *error) {
    const sd_columns columns = chunk->columns;
    const uint64_t seed = work->keys->seed;
    SD_TRY(SD_RESERVE(work->requests, work->request_capacity, 2 * columns.count + SD_REQUEST_SLACK,
                      error));
    sd_fingerprint parent = {0, 0};
    /* A prompt's blocks are there last to first. */
    for (size_t i = columns.count; i-- > 0;) {
        sd_fingerprint link[2] = {parent, {columns.keys[i], 0}};
        if (SD_UNLIKELY(columns.strings[i])) {
            sd_span id = sd_string_at(&work->parser.text, columns.keys[i]);
            link[1] = sd_fingerprint_of(id.at, sd_length(id), seed);
        }
        work->requests[i] = (sd_key_request){sd_fingerprint_of(link, sizeof link, seed), i};
        parent = columns.later_blocks[i] ? work->requests[i].fingerprint : (sd_fingerprint){0, 0};
    }
    work->request_count = columns.count;
    return STACKDIST_OK;
}

const sd_column_stage sd_chain_stage = {"chain blocks", schedule, chain_blocks};
