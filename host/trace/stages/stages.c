#include "trace/stages/stages.h"

static const sd_column_stage *const stages[] = {
    &sd_follow_fetches_stage, &sd_select_stage,         &sd_name_instructions_stage,
    &sd_expiry_times_stage,   &sd_derive_groups_stage,  &sd_blocks_stage,
    &sd_numbers_stage,        &sd_hash_stage,           &sd_chain_stage,
    &sd_number_volumes_stage, &sd_number_strings_stage, &sd_fingerprint_stage,
    &sd_join_volumes_stage,   &sd_carry_fetch_stage,    &sd_number_groups_stage,
};

const sd_column_stage *sd_column_stage_at(size_t index) {
    return index < SD_COUNT_OF(stages) ? stages[index] : NULL;
}
