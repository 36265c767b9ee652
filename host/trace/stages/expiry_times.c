/* memcached takes a large TTL for the Unix time at which the key expires. Its own limit is 30 days,
 * but other stores have longer TTLs, so the limit here is one that no duration comes near. */
#include "trace/stages/stages.h"

#define LEAST_UNIX_TIME ((uint64_t)SD_SECOND * 1000000000U)

static sd_schedule schedule(const sd_dialect *dialect, const sd_key_space *keys) {
    (void)keys;
    return dialect->columns.ttls && !dialect->ttls_are_durations ? SD_WITH_PARSER : SD_NOT_NEEDED;
}

static stackdist_status convert_expiry_times(sd_workspace *work, sd_chunk *chunk,
                                             stackdist_error *error) {
    (void)work;
    (void)error;
    const sd_columns columns = chunk->columns;
    /* Adding one makes SD_KEEP_TTL the least of all. */
    uint64_t bits = 0;
    for (size_t i = 0; i < columns.count; i++)
        bits |= columns.ttls[i] + 1;
    for (size_t i = 0; bits > LEAST_UNIX_TIME && i < columns.count; i++) {
        if (columns.ttls[i] + 1 <= LEAST_UNIX_TIME)
            continue;
        chunk->counts.long_ttls++;
        columns.ttls[i] -= columns.ttls[i] > columns.times[i] ? columns.times[i] : 0;
    }
    return STACKDIST_OK;
}

const sd_column_stage sd_expiry_times_stage = {"expiry times", schedule, convert_expiry_times};
