/* Interns strings by their bytes, and numbers them in order of first appearance. */
#include "trace/stages/stages.h"

static sd_schedule schedule(const sd_dialect *dialect, const sd_key_space *keys) {
    return (dialect->traits & SD_HAS_STRINGS) && !keys->fingerprints ? SD_IN_ORDER : SD_NOT_NEEDED;
}

static stackdist_status number_strings(sd_workspace *work, sd_chunk *chunk,
                                       stackdist_error *error) {
    const sd_columns *columns = &chunk->columns;
    for (size_t first = 0; first < work->request_count; first += SD_NAME_BATCH) {
        const sd_key_request *requests = work->requests + first;
        size_t count = SD_MIN(work->request_count - first, SD_NAME_BATCH);
        sd_name names[SD_NAME_BATCH];
        uint64_t hashes[SD_NAME_BATCH];
        uint64_t keys[SD_NAME_BATCH];
        for (size_t i = 0; i < count; i++) {
            const uint64_t *key = &columns->keys[requests[i].place];
            names[i] = (sd_name){SD_NAME_NUMBER, (const char *)key, sizeof *key};
            if (columns->strings[requests[i].place]) {
                sd_span string = sd_string_at(&work->parser.text, *key);
                names[i] = (sd_name){SD_NAME_TEXT, string.at, sd_length(string)};
            }
            hashes[i] = requests[i].fingerprint.low;
        }
        SD_TRY(sd_name_keys(&work->keys->names, names, hashes, count, keys, error));
        for (size_t i = 0; i < count; i++) {
            columns->keys[requests[i].place] = keys[i];
            if (columns->numbers && names[i].kind == SD_NAME_TEXT)
                columns->numbers[requests[i].place] = (uint32_t)keys[i];
        }
    }
    return STACKDIST_OK;
}

const sd_column_stage sd_number_strings_stage = {"number strings", schedule, number_strings};
