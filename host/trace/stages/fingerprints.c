/* Interns strings by their fingerprints, on any number of threads. */
#include "trace/stages/stages.h"

static sd_schedule schedule(const sd_dialect *dialect, const sd_key_space *keys) {
    if (!(dialect->traits & SD_HAS_STRINGS) || !keys->fingerprints)
        return SD_NOT_NEEDED;
    /* The strings of a chunk that is parsed again stay in the set, and do no harm there. */
    return keys->sampled              ? SD_IN_ORDER
           : dialect->columns.volumes ? SD_IN_ANY_ORDER
                                      : SD_WITH_PARSER;
}

static stackdist_status check_fingerprints(sd_workspace *work, sd_chunk *chunk,
                                           stackdist_error *error) {
    const sd_columns *columns = &chunk->columns;
    for (size_t i = 0; columns->volumes && i < work->request_count; i++) {
        sd_key_request *request = &work->requests[i];
        uint64_t both[] = {request->fingerprint.low, request->fingerprint.high,
                           columns->volumes[request->place]};
        request->fingerprint = sd_fingerprint_of(both, sizeof both, work->keys->seed);
    }
    return sd_fingerprint_keys(work->keys->fingerprints, work->requests, work->request_count,
                               columns->keys, error);
}

const sd_column_stage sd_fingerprint_stage = {"check fingerprints", schedule, check_fingerprints};
