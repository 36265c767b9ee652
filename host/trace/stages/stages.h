/* The stages that turn a chunk's records into references. Each takes columns and gives columns. */
#ifndef SD_TRACE_STAGES_STAGES_H
#define SD_TRACE_STAGES_STAGES_H

#include "trace/records/parser.h"
#include "trace/stages/key_space.h"

/* What goes with a chunk from its parser to its last stage. It is then used for another. */
typedef struct sd_workspace {
    sd_parser parser; /* has the dialect, the text and the chunk */
    sd_key_space *keys;
    sd_key_request *requests; /* the records whose keys are to be interned */
    size_t request_count;
    size_t request_capacity;
    bool has_fetch;
    sd_fetch last_fetch;
} sd_workspace;

typedef enum sd_schedule {
    SD_NOT_NEEDED,
    /* It needs nothing of earlier chunks, so it runs at once, while that is in the cache. It runs
     * again if the chunk is parsed again. These come first. */
    SD_WITH_PARSER,
    SD_IN_ORDER,
    SD_IN_ANY_ORDER,
} sd_schedule;

typedef struct sd_column_stage {
    const char *name;
    sd_schedule (*schedule)(const sd_dialect *dialect, const sd_key_space *keys);
    stackdist_status (*run)(sd_workspace *work, sd_chunk *chunk, stackdist_error *error);
} sd_column_stage;

extern const sd_column_stage sd_select_stage, sd_blocks_stage, sd_numbers_stage, sd_hash_stage,
    sd_chain_stage, sd_number_volumes_stage, sd_number_strings_stage, sd_fingerprint_stage,
    sd_join_volumes_stage, sd_expiry_times_stage, sd_derive_groups_stage, sd_number_groups_stage;

extern const sd_column_stage sd_follow_fetches_stage, sd_name_instructions_stage,
    sd_carry_fetch_stage;

/* In the order in which they run, counted from 0; NULL past the last. */
const sd_column_stage *sd_column_stage_at(size_t index);

#endif
