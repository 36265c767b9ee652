/* Which code touches each page: counts of references by page and group. */
#ifndef SD_COMMANDS_NUMA_CODE_H
#define SD_COMMANDS_NUMA_CODE_H

#include "base/key_map.h"
#include "run/input.h"

typedef struct sd_code_tally {
    uint64_t page_size;
    bool counts_every_page; /* or only those that are wanted */
    sd_key_map pages;
    sd_key_map pairs;
    size_t wanted_count;
    const char **texts; /* after sd_name_code: one for each wanted page, in order */
} sd_code_tally;

void sd_code_tally_init(sd_code_tally *tally, uint64_t page_size, bool counts_every_page);
void sd_code_tally_release(sd_code_tally *tally);

stackdist_status sd_want_code_of(sd_code_tally *tally, uint64_t address, stackdist_error *error);

/* Counts the input's latest batch. */
stackdist_status sd_count_code(sd_code_tally *tally, const sd_input *in, stackdist_error *error);

/* Before the trace is closed. */
stackdist_status sd_name_code(sd_code_tally *tally, sd_arena *arena, const sd_input *in,
                              stackdist_error *error);

#endif
